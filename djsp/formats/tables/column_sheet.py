"""XlsxWriter's worksheet, filled a column at a time. This is every use of its private parts.

Its own methods take one cell at a time, which makes a large plan two to three times as slow to
save. Escaping text, formats and all the rest of the file are still XlsxWriter's work.
"""

from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any

from xlsxwriter.utility import xl_col_to_name  # type: ignore[import-untyped]
from xlsxwriter.worksheet import Worksheet  # type: ignore[import-untyped]

from ..dates import as_moment

_DAY_ZERO, _DAY = datetime(1899, 12, 30), timedelta(days=1)
"""A spreadsheet counts the days since then, for dates after 1900."""


class ColumnSheet(Worksheet):  # type: ignore[misc]
    """Columns of one length begin in the first row. The usual methods may write below them."""

    def __init__(self) -> None:
        super().__init__()
        self._columns: list[list[str]] = []
        self._numbers: list[str] = []
        """These are the rows' numbers, as they end a cell's address."""

    def append_column(self, values: Sequence[Any], store: Callable[[Any], tuple[Any, Any]]) -> None:
        """Add a column. `store` turns a value into its cell's content and format."""

        @lru_cache(maxsize=None, typed=True)
        def markup(value: Any) -> str:
            content, look = store(value)
            kind = ' t="b"' if isinstance(content, bool) else ""  # A number needs none.
            if isinstance(content, str):
                content, kind = self.str_table._get_shared_string_index(content), ' t="s"'
            elif isinstance(content, date):
                content = (as_moment(content) - _DAY_ZERO) / _DAY
            return f's="{look._get_xf_index()}"{kind}><v>{content:.16g}</v></c>'

        place = len(self._columns)
        opening = f'<c r="{xl_col_to_name(place)}'
        self._numbers = self._numbers or [f'{row}" ' for row in range(1, len(values) + 1)]
        self._columns.append(
            [
                "" if value is None else f"{opening}{number}{markup(value)}"
                for number, value in zip(self._numbers, values, strict=True)
            ]
        )
        for row in (0, len(values) - 1):
            self._check_dimensions(row, place)

    def _write_rows(self) -> None:
        for row, cells in enumerate(zip(*self._columns, strict=True)):
            if row in self.row_info:  # It has a height of its own.
                self._write_row(row, None, self.row_info[row])
            else:
                self.fh.write(f'<row r="{row + 1}">')
            self.fh.write(f"{''.join(cells)}</row>")
        self.dim_rowmin = len(self._columns[0])
        super()._write_rows()
