"""Compiling kernels with Numba: its options, the disk cache, and what is compiled so far."""
