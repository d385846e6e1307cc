"""What a browser remembers."""
