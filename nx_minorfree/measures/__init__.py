"""Figures for all nodes at once: one driver and one descent, and a folder for each measure."""
