"""This is the `hybrid` search for the paper's shop under the makespan. Begin at `driver`.

A tabu search orders the operations inside each factory, and simulated annealing exchanges jobs
between factories. `general` can search such a shop too, but these leaner kernels are faster. So a
real shop is searched here as well, as far as a job shop can stand for it (`approximation`).
"""
