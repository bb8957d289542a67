"""The values that every other part exchanges. Nothing here imports the rest of djsp."""

from .calendars import Calendar, Shift
from .clock import Clock
from .errors import DjspError, DjspWarning, InputError, SolverError
from .instance import Instance
from .job import Job
from .machine import Machine, Resource
from .objectives import Objective
from .operation import Operation
from .orders import MachineOrders
from .replan import Move, Replan
from .result import Interrupted, Progress, Result
from .schedule import Schedule, ScheduledOperation
from .values import Label, Time

__all__ = [
    "Calendar",
    "Clock",
    "DjspError",
    "DjspWarning",
    "InputError",
    "Instance",
    "Interrupted",
    "Job",
    "Label",
    "Machine",
    "MachineOrders",
    "Move",
    "Objective",
    "Operation",
    "Progress",
    "Replan",
    "Resource",
    "Result",
    "Schedule",
    "ScheduledOperation",
    "Shift",
    "SolverError",
    "Time",
]
