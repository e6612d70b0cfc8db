"""Reachability under edge deletions (§8)."""
