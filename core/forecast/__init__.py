"""From past trips and this morning's fleet to a day's requests, and the plan that serves them."""
