"""Exact methods, all solved by OR-Tools' CP-SAT.

`milp` is the paper's model. `prover` is ours: it raises a destructive lower bound by solving
decision problems (`decision`) on the constraint model in `cp_model`, and splits hard ones into
`subproblems`. `optimise` minimises on the same model directly.
"""
