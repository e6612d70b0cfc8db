"""Exact distances: `DistanceOracle`, and a folder for each of its indexes."""

from nx_minorfree.runtime.moved import keep_old_names

keep_old_names(__name__)
