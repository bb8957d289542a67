from .comparison import Comparison as Comparison
from .full_check import check as check
from .full_check import disjunctive_graph as disjunctive_graph
from .full_check import timed as timed
from .report import InvalidScheduleError as InvalidScheduleError
from .report import Report as Report
from .rules import find_violations as find_violations
from .violation import Violation as Violation
