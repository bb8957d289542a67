"""Run benchmark studies into a folder, and report on them."""

from .folder import read_study
from .report import write_report
from .results import Run, Study
from .running import StudyProgress, bench
from .statistics import Summary, summarise

__all__ = [
    "Run",
    "Study",
    "StudyProgress",
    "Summary",
    "bench",
    "read_study",
    "summarise",
    "write_report",
]
