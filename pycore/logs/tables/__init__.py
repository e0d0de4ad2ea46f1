"""A file as a table of named columns: what every format gives, and how one is opened."""
