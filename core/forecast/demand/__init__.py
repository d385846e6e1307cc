"""How many customers to expect on a date, where and when."""
