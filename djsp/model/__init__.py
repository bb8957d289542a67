"""The values that every other part exchanges. Nothing here imports the rest of djsp."""

from .clock import Clock
from .errors import DjspError, DjspWarning, InputError, SolverError
from .instance import Instance, Job, Operation
from .orders import MachineOrders
from .result import Interrupted, Objective, Progress, Result
from .schedule import Schedule, ScheduledOperation
from .values import Label, Time

__all__ = [
    "Clock",
    "DjspError",
    "DjspWarning",
    "InputError",
    "Instance",
    "Interrupted",
    "Job",
    "Label",
    "MachineOrders",
    "Objective",
    "Operation",
    "Progress",
    "Result",
    "Schedule",
    "ScheduledOperation",
    "SolverError",
    "Time",
]
