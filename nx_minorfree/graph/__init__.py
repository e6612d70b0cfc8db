"""Graphs as arrays: topologies and metrics, read from NetworkX and watched for edits."""
