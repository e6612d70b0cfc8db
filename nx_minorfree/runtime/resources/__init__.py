"""The settings, and the cores and memory that this process may use."""
