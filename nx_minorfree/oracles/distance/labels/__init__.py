"""Separator labels, which are not in the paper and win in practice."""
