"""What is left once some moves are done."""
