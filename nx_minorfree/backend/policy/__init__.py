"""When automatic dispatch pays. Nothing here imports an array library."""
