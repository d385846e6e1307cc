"""What one more worker, or a shorter day, does to the requests served."""
