"""Our own method for the front: exact where that is quick, and otherwise sweeps."""
