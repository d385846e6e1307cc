"""Upper bounds on a day's profit, and the optimum of a small day."""
