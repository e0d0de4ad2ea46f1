"""The controller as a Python object. `pycore.__all__` names what is public."""
