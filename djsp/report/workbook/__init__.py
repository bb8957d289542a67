"""Write a plan's workbook: what changed, the orders, the schedule, work lists and the load."""

from ...formats.schedules.plan_workbook import (
    AS_WRITTEN,
    CHANGES,
    LATE_JOBS,
    LOAD,
    MOVES,
    ORDERS,
    SUMMARY,
)
from ...formats.schedules.rows import factory_sheets, summary_rows
from ...formats.tables.output import workbook_bytes
from ...model import Result, Schedule
from ...model.collecting import collector_paused
from ..chart import lay_out
from ..review import review
from .look import Look, Sheet
from .sheets import changes, late_jobs, load, moves, orders
from .work_lists import work_lists

_EDITABLE = Look(
    hints={"pinned": "Type yes, and djsp replan leaves this operation where it is."},
    hidden=tuple(AS_WRITTEN.values()),
    lists={"resources": 3},
)


@collector_paused()
def plan_workbook(value: Result | Schedule) -> bytes:
    reviewed = review(value, traced=False)
    chart = lay_out(reviewed)
    schedule = factory_sheets(value)
    replan = reviewed.replan
    sheets = {
        **({CHANGES.title: changes(reviewed, replan)} if replan else {}),
        ORDERS.title: orders(reviewed),
        **{title: Sheet(rows, _EDITABLE) for title, rows in schedule.items()},
        **work_lists(reviewed, chart),
        **({MOVES.title: moves(reviewed, replan)} if replan else {}),
        LOAD.title: load(reviewed, chart),
        LATE_JOBS.title: late_jobs(reviewed),
        SUMMARY.title: Sheet(summary_rows(value), Look(filters=False)),
    }
    shown = {
        title: sheet
        for title, sheet in sheets.items()
        if title in schedule or len(sheet.rows) > 1 or sheet.look.note
    }
    return workbook_bytes(
        {title: sheet.rows for title, sheet in shown.items()},
        {title: sheet.dress for title, sheet in shown.items()},
        holds="schedule",
    )
