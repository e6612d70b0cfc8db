"""Multiballs, their shattering dimensions, and clique minors as certificates."""
