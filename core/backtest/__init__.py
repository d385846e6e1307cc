"""Plans against the operator's own past days."""
