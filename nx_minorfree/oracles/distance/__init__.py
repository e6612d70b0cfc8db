"""Exact distances: `DistanceOracle`, and a folder for each of its indexes."""

from nx_minorfree._moved import moved_from

__getattr__ = moved_from(__name__)
