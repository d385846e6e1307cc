"""From past trips to rates, and to sampled days of customers."""
