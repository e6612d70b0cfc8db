"""Eccentricities, distance sums and other totals of every node (Theorem 1.3)."""
