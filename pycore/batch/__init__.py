"""Many independent calls, each in a process of its own, on local cores or on a Dask cluster."""
