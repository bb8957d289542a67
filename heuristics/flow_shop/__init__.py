"""The search for permutation flow shops, where all machines of a factory keep one order of jobs.

`dispatch` makes the first solution. `greedy` is the iterated greedy, `insertion` finds a job's best
position for it, and `driver` runs it on the workers.
"""
