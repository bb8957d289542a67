"""The validator checks a schedule against an instance, and shares no code with the solvers.

Read it in this order:

- `rules` holds every rule that a schedule must keep, and `violation` the ways to break one.
- `inspection` takes the rows as `columns`, and matches them to the instance's operations.
- `placement` puts them on its `machines`. Where a row does not say which of several identical
  machines it is on, `assignment` chooses. `resources` finds the operators and tools that it holds.
- `calendars` and `tolerance` are the validator's own arithmetic of time.
- `graph` is the paper's disjunctive graph, and `longest_path` finds the critical path in it.
- `orders` and `order_matching` read a schedule that gives only each machine's sequence of jobs.
- `validator` puts these together, and makes the `report`, with the values of the `objectives`.
- `limits` holds a valid schedule to a build's limits, and `comparison` sets it beside the optimum.
"""

import lazy_loader

# The public names stand in __init__.pyi. They load on first use, which keeps imports quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
