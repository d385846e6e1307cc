"""Which rows count, going by the columns that none of ours is read from, and naming those."""
