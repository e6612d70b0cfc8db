"""Vector instructions for kernels, on integers, floats, path counts and bits."""
