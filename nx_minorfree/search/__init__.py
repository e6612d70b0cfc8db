"""Every plain search: from one source, from both ends, and with negative lengths."""
