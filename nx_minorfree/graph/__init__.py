"""Snapshots of NetworkX graphs, weight encoding and plain searches."""
