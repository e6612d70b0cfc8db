"""Indexes that are built once and then answer many queries, and their files."""

from nx_minorfree.runtime.moved import keep_old_names

keep_old_names(__name__)
