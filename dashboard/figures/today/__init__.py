"""A day that is being run."""
