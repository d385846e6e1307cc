"""What one more or one fewer car is worth, at each station and time."""
