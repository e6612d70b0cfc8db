"""The oracle for real weights of Theorem 1.1 (§3 and §6)."""
