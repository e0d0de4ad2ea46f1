"""The configuration: its schema, and the text that is made from it."""
