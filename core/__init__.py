"""evrelo for notebooks and scripts."""
