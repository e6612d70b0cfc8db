"""Indexes that are built once and then answer many queries, and their files."""
