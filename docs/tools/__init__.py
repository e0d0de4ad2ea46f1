"""What writes the generated parts of the manual, draws its pictures and runs its commands."""
