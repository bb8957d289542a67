"""`djsp example`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from ..model import InputError
from .terminal import say


def example(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="A new .xlsx or .csv file.")
    ] = Path("orders.xlsx"),
) -> None:
    """Write a small order book to fill in."""
    from importlib.resources import files

    from ..formats.files import write_atomically

    suffix = output.suffix.lower()
    if suffix not in (".xlsx", ".csv"):
        raise InputError(f"cannot write {output}: the name must end in .xlsx or .csv.")
    if os.path.lexists(output):
        raise InputError(f"{output} exists, and may hold your orders. Give another name with -o.")
    book = files("djsp.instances") / "examples" / f"orders{suffix}"
    write_atomically(output, book.read_bytes())
    say(f"Saved {output}. Try: djsp solve {output} --objective lateness")
