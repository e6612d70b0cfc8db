"""The NetworkX backend: its interface, its dispatch policy and the dispatched functions."""
