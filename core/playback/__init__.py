"""Days of trips, real or sampled, played against a fleet and its relocations."""
