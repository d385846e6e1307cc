"""A plain construction, which needs no compiling."""
