"""Nested sets of boundary nodes, which answer bottleneck (§8.5) and (1+ε) distances (§9)."""
