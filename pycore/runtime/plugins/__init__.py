"""A user's own class beside the controller: its interface, loading and running."""
