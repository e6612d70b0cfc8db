"""Eccentricities and distance sums of all nodes."""
