"""The heuristic methods. The paper's algorithm, MBGA, is in `mbga`: begin at `mbga.driver`.

    mbga          the modified block genetic algorithm of Pei and Sun (2021)
    baselines     the paper's three rivals to it: GA, SA and HSA
    chromosomes   the chromosome, decoder and operators that those four share
    job_shop      our `hybrid` search for the paper's shop under the makespan
    general       our `hybrid` search for a real shop under any objective
    flow_shop     the same for permutation flow shops
    activity_list the same for shops with resources or longest waits, with `forward_backward`
    no_wait       the same for the makespan of no-wait job shops

`lagrangian_bound` is no heuristic, but a lower bound that needs compiled loops too.

The inner loops are *kernels*, which numba compiles: see `jit`. Where an array's comment says "By
job", the job is its index.
"""
