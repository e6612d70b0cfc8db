"""Reachability in two table look-ups (§1.1)."""

from nx_minorfree._moved import moved_from

__getattr__ = moved_from(__name__)
