"""Stage 2: the header of a grid, the field of each column, and the rows that hold data.

A table goes through `find_tables`, `assign_fields`, `data_rows` and `with_units`, in that order.
`check_spare` then judges the columns that have no field.
"""

from .assigning import assign_fields, check_named, missing_column, named_columns, offered_fields
from .data_rows import data_rows
from .finding import find_tables
from .spare import check_spare, check_unused_tables
from .table import Column, Table
from .units import with_units

__all__ = [
    "Column",
    "Table",
    "assign_fields",
    "check_named",
    "check_spare",
    "check_unused_tables",
    "data_rows",
    "find_tables",
    "missing_column",
    "named_columns",
    "offered_fields",
    "with_units",
]
