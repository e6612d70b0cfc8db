"""Questions about given pairs of nodes: the flows of their trips, and totals along their routes."""
