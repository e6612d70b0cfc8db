"""The `networkx.backends` entry point."""
