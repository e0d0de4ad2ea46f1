"""Runs cases in OpenFAST, on a changed copy of a base deck."""
