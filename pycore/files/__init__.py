"""Reading and writing users' files: encodings, validation and atomic replacement."""
