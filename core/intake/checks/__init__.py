"""From clean cells to a checked scenario, or to all of its faults."""
