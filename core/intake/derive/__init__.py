"""What the planners need, worked out from a trip history or a snapshot of the fleet."""
