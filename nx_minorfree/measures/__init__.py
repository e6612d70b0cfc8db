"""Eccentricities and distance sums of all nodes."""

from nx_minorfree.runtime.moved import keep_old_names

keep_old_names(__name__)
