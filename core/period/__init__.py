"""A week or a month as it really went: from the trips, the fleet's states and the logs."""
