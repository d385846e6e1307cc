"""How vans ferry workers so that low cars reach the right chargers."""
