"""Benchmarks for asv, and the graphs that they share with the tests."""
