"""Reachability in two table look-ups (§1.1)."""
