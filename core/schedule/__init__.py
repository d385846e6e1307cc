"""The daily job: which cars each worker charges, moves and services."""
