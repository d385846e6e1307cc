"""Users' files in, a scenario out."""
