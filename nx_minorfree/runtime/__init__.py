"""Compilation, vector lanes, threads, progress bars, settings and the memory limit."""
