"""Searches that need no preparation: from one source, from both ends, and for bridges."""
