"""The separator tree, r-divisions, shortcuts and sweeps."""
