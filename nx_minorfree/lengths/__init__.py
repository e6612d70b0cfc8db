"""The one codec: weights and radii to the integers that kernels add, and distances back again."""
