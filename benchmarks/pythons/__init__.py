"""The table of Pythons, ways of installing and hosts. `__main__.py` says how to run it."""
