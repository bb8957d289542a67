"""Run benchmark studies into a folder, and report on them."""

from .published import Published
from .reading import read_study
from .report import write_report
from .results import CaseProof, Run, Study
from .running import StudyProgress, bench
from .statistics import Summary, summarise

__all__ = [
    "CaseProof",
    "Published",
    "Run",
    "Study",
    "StudyProgress",
    "Summary",
    "bench",
    "read_study",
    "summarise",
    "write_report",
]
