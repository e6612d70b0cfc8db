"""What lies within a radius of every node (§7.1), and which facilities are nearest."""
