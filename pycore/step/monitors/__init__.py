"""What watches the rotor, and never acts."""
