"""Explanations and pictures of why a graph is fast or slow."""
