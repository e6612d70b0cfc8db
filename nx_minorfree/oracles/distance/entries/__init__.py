"""What the paper's three distance oracles share: from a source and a piece to an *entry*.

Sources whose distances to a piece's boundary differ by a constant share one entry there, and each
keeps only that constant, its offset. A source in the piece's interior has an entry of its own,
with a row of exact distances. Such entries come last.
"""
