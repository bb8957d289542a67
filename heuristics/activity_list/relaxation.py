"""Without its resources and longest waits, a shop is one that the other searches can take."""

from dataclasses import replace

import numpy as np

from djsp.core.problem import NO_DUE, Problem, Solution


class Relaxation:
    """Its `problem` has the jobs, operations and modes of the real one."""

    def __init__(self, real: Problem) -> None:
        centres, centre = np.unique(real.centre, return_inverse=True)
        self._machines = np.flatnonzero(np.isin(real.machine_location[1], centres))
        """By machine: its number in the real problem."""
        calendars = np.union1d(0, real.calendar[:, centres])
        self.problem = replace(
            real,
            max_wait=np.full(real.operations, NO_DUE),
            latest_start=np.full(real.operations, NO_DUE),
            occupies=centre[:, None],
            demand=real.demand[:, :1],
            count=real.count[:, centres],
            calendar=np.searchsorted(calendars, real.calendar[:, centres]),
            calendars=tuple(real.calendars[index] for index in calendars.tolist()),
            joint_calendar={},
            changeovers=tuple(real.changeovers[index] for index in centres.tolist()),
            ready=real.ready[self._machines],
            last_family=real.last_family[self._machines],
        )

    def guide(self, solution: Solution) -> Solution:
        """Return a relaxed solution on the real machines. It may break the real rules."""
        return solution._replace(machine=self._machines[solution.machine])
