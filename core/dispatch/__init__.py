"""What each worker in the streets should do in the next hour."""
