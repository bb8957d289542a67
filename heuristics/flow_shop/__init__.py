"""The search for permutation flow shops, where all machines of a factory keep one order of jobs.

`dispatch` makes the first solution, and `driver` runs the iterated greedy of `greedy` on the
workers. `insertion` finds a job's best position for it, and `swaps` a partner in another factory.
"""
