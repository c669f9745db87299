"""Where tasks run: on local threads or on a Dask cluster."""
