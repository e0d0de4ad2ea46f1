"""One module for each kind of log. Each offers a `FORMAT`, and is found by being here.

All are imported to ask about a file, so each imports its library only in order to read one.
"""
