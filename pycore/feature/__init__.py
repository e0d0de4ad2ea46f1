"""What a feature is given, and what it may do."""
