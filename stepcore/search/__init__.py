"""What solvers share: the run and its limits, dual ascent, graph refinement, local search and HiGHS."""
