"""The heuristic methods. The paper's algorithm, MBGA, is in `mbga`: begin at `mbga.driver`.

    mbga          the modified block genetic algorithm of Pei and Sun (2021)
    baselines     the paper's three rivals to it: GA, SA and HSA
    chromosomes   the chromosome, decoder and operators that those four share
    job_shop      our `hybrid` search for the paper's shop under the makespan
    general       our `hybrid` search for any shop and objective

`lagrangian_bound` is no heuristic, but a lower bound that needs compiled loops too.

The inner loops are *kernels*, which numba compiles: see `jit`. Where an array's comment says "By
job", the job is its index.
"""
