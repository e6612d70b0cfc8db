"""Exact distances: `DistanceOracle`, and a folder for each of its indexes."""
