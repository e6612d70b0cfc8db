"""The dispatched functions, in a file for each module of NetworkX."""
