"""The sample cities: where their stations are, and the service simulated on them."""
