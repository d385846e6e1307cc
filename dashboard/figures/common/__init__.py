"""What the figures of all jobs are drawn with."""
