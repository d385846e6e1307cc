"""Our own method for a charging round: stations, routes, vans and crews together."""
