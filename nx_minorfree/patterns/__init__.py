"""Merging sources by their pattern towards a piece, and sweeping the piece for each pattern."""
