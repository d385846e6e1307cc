"""The adaptive large neighbourhood search of Hellem et al. (2021), section 5."""
