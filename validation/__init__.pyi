from .comparison import Comparison as Comparison
from .report import InvalidScheduleError as InvalidScheduleError
from .report import Report as Report
from .rules import find_violations as find_violations
from .validator import check as check
from .validator import disjunctive_graph as disjunctive_graph
from .validator import timed as timed
from .violation import Violation as Violation
