"""One thin view a page."""
