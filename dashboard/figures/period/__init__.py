"""A week or a month as it really went."""
