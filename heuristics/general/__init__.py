"""This is the `hybrid` search for any shop and objective. Begin at `driver`.

Simulated annealing (`annealing`) and tabu search (`tabu`) improve a solution on its disjunctive
graph (`graph`). Solutions are also built anew (`rebuilding`): prices choose the factories
(`assignment`), and a Lagrangian relaxation (`lagrangian`) guides a beam search (`beam`). To all of
them, an objective is a cost for each job (`costs`).

A *mode* is one way to do an operation. A *work centre* is a group of identical parallel machines,
and a *machine* is one of them in one factory. A machine's *working time* counts only the ticks in
which its calendar is open, so durations and changeovers simply add up on it.
"""
