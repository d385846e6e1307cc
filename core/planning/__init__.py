"""What the jobs share: a plan file, its verdict, and the way from a method to both."""
