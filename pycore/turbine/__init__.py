"""The turbine: its description, the importer that makes one, and its physics."""
