"""`python -m nx_minorfree compile`: fill the disk cache by running small workloads."""
