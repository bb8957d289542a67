"""The sheets of a plan's workbook that speak of the schedule, and are no part of it."""

from typing import NamedTuple

from ..tables.table import Table


class Report(NamedTuple):
    title: str
    header: str
    """Tells it from another program's sheet with that title, or from a factory's."""


ORDERS = Report("Orders", "promised")
WORK_LISTS = Report("Work lists", "done")
LOAD = Report("Load", "load")
LATE_JOBS = Report("Late jobs", "late job")
SUMMARY = Report("Summary", "about")
REPORTS = ORDERS, WORK_LISTS, LOAD, LATE_JOBS, SUMMARY


def is_report(table: Table) -> bool:
    sheet = table.sheet
    return any(sheet.name == title and header in sheet.rows[0] for title, header in REPORTS)
