"""Running independent tasks on threads, an executor or Dask, and showing their progress."""
