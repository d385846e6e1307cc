"""What the pages are called. A job's page goes by the kind of its plans."""

TITLES = {
    "relocate": "Relocations",
    "front": "Trade-offs",
    "charge": "Charging round",
    "dispatch": "Live dispatch",
    "simulate": "Day simulation",
    "study": "What if",
    "data": "Data",
    "saved": "Saved plans",
}
