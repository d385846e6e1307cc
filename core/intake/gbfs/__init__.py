"""GBFS 2.x and 3.x: finding a feed's files, checking them, and turning them into tables."""
