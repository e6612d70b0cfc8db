"""Bottleneck (§8.5) and (1+ε) distances (§9), by chains of nested sets of boundary nodes."""
