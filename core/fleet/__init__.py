"""The cars, the places that they stand at, and the rules by which they change."""
