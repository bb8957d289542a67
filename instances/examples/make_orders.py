"""Write orders.csv and orders.xlsx beside this script: an order book for a planner to fill in."""

from pathlib import Path

from djsp.formats.files import write_atomically
from djsp.formats.tables.output import Rows, Value, csv_bytes, workbook_bytes

_HEADER = ("job", "operation", "machine", "duration North", "duration South", "release", "due")

# Each job's release and due time, and its route as (machine, minutes in North, minutes in South).
# South has the quicker mill, and cannot take the frame.
_ORDERS: dict[str, tuple[int, int, list[tuple[str, int, int | None]]]] = {
    "A-17 bracket": (0, 180, [("saw", 30, 30), ("mill", 60, 45), ("paint", 40, 40)]),
    "B-2 shaft": (0, 240, [("saw", 20, 25), ("lathe", 90, 110), ("mill", 40, 30)]),
    "C-5 housing": (30, 300, [("mill", 120, 90), ("drill", 45, 45), ("paint", 50, 60)]),
    "D-9 frame": (0, 270, [("saw", 50, None), ("drill", 60, None), ("paint", 80, None)]),
    "E-3 flange": (60, 240, [("lathe", 50, 60), ("drill", 30, 30), ("lathe", 20, 25)]),
    "F-8 gear": (0, 330, [("saw", 15, 15), ("lathe", 70, 80), ("mill", 100, 75)]),
    "G-1 cover": (90, 300, [("drill", 35, 35), ("mill", 50, 40), ("paint", 30, 30)]),
    "H-4 spindle": (45, 360, [("lathe", 80, 95), ("mill", 40, 30), ("drill", 25, 25)]),
}


def order_rows() -> Rows:
    rows: list[tuple[Value, ...]] = [_HEADER]
    for job, (release, due, route) in _ORDERS.items():
        for number, step in enumerate(route, 1):
            rows.append((job, number, *step, *((release, due) if number == 1 else (None, None))))
    return rows


if __name__ == "__main__":
    folder = Path(__file__).parent
    write_atomically(folder / "orders.csv", csv_bytes(order_rows()))
    write_atomically(folder / "orders.xlsx", workbook_bytes({"Orders": order_rows()}))
