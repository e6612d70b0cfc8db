"""The oracles for hops of Theorem 1.2 (§7)."""
