"""The evaluator, and the indicators that compare fronts."""
