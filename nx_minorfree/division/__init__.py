"""Nested dissection: a topology's separator tree and its pieces, and a metric's shortcuts."""
