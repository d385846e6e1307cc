"""A charging round."""
