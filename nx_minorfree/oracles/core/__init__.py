"""What all oracles share: the base class, nodes, records, files and predicted costs."""
