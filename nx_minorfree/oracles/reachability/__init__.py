"""Reachability in two table look-ups (§1.1)."""

from nx_minorfree.runtime.moved import keep_old_names

keep_old_names(__name__)
