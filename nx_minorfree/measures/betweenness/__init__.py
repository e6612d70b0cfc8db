"""Betweenness of all nodes and edges: the engine run backwards (docs/betweenness.md)."""
