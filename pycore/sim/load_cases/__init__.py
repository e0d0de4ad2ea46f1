"""The design load cases of IEC 61400-1, as a sweep."""
