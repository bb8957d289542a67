"""`djsp example`."""

import os
from pathlib import Path
from typing import Annotated

from ..model import InputError
from .declaring import Option
from .outputs import ForceOption, refuse
from .terminal import say


def example(
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A new .xlsx or .csv file, or for --plant a new .xlsx file or folder.",
        ),
    ] = Path("orders.xlsx"),
    plant: Annotated[
        bool,
        Option("--plant", help="A week in two plants: orders, routings, machines, shifts."),
    ] = False,
    force: ForceOption = False,
) -> None:
    """Write a small order book, or a planner's workbook, to fill in."""
    if output.suffix.lower() not in (".xlsx", "" if plant else ".csv"):
        other = ", or have no suffix for a folder of CSV files" if plant else " or .csv"
        raise InputError(f"cannot write {output}: the name must end in .xlsx{other}.")
    if os.path.lexists(output) and not force:
        refuse(output, "exists, and may hold your orders")
    (_write_week if plant else _write_orders)(output)
    objective = "tardiness" if plant else "lateness"
    say(f"Saved {output}. Try: djsp solve {output} --objective {objective}")


def _write_orders(output: Path) -> None:
    from importlib.resources import files

    from ..formats.files import write_atomically

    book = files("djsp.instances") / "examples" / f"orders{output.suffix.lower()}"
    write_atomically(output, book.read_bytes())


def _write_week(output: Path) -> None:
    from ..formats.files import check_writable, write_atomically
    from ..formats.tables.output import csv_bytes
    from ..formats.tables.writing.template import template_bytes
    from ..instances.example_week import NOTES, SHEETS

    if output.suffix:
        write_atomically(output, template_bytes(SHEETS, NOTES))
        return
    if not output.is_dir():
        if os.path.lexists(output):
            raise InputError(f"cannot write {output}: it is not a folder. Choose another path.")
        check_writable(output)
        output.mkdir()
    for name, rows in SHEETS.items():
        write_atomically(output / f"{name}.csv", csv_bytes(rows))
