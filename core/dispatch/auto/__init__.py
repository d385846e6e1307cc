"""Our own search for a dispatch."""
