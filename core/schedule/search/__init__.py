"""The search for the moves that are worth most on a forecast day."""
