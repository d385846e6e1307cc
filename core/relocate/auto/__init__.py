"""Our own method: ruin and recreate under annealing, recombined by set packing."""
