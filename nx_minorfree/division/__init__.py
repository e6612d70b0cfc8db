"""Nested dissection: the separator tree of a topology, its pieces, and the shortcuts of a metric."""
