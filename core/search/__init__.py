"""What all solvers share: budget, progress, stop, compiling and HiGHS."""
