"""This is a lower bound on a sum of job costs, by Lagrangian relaxation. Begin at `driver`.

The machines' capacities are dropped, and working time gets a *price*, its Lagrange multiplier. Each
order then plans alone (`subproblems`). At any prices, what the orders pay for their lateness and
for machine time, less the price of all the time that there is, is a lower bound. The proximal
bundle method (`master`) seeks the prices at which that is highest.

`general.lagrangian` has a relaxation too. It guides a search within fixed factories, and estimates
where this one must never be too high.
"""

from djsp.model.support import ANY_SHOP

SUPPORT = ANY_SHOP._replace(objectives=frozenset({"tardiness", "late-jobs", "flow-time"}))
"""A feature that only rules schedules out keeps the bound true. For the makespan and the largest
lateness, prices seldom beat the formulas."""
