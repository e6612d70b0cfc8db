"""Distance patterns towards a piece, and the structures that name them."""
