"""A script: a workbook's bytes in, its sheets' cells out, under a cap on memory.

A few kilobytes of workbook can ask for terabytes, by one far cell or one repeat count, and
calamine aborts the process when it cannot have them. So it gets a process of its own.
"""

import io
import pickle
import sys


def main() -> None:
    library, memory, most_cells = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    sys.path.append(library)
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    _cap_memory(memory)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        most_cells -= (last_row + 1) * (last_column + 1)
        if most_cells < 0:
            raise MemoryError
        rows = sheet.to_python(skip_empty_area=False)
        merged = sheet.merged_cell_ranges or []
        del sheet
        for row in rows:
            if bool in map(type, row):  # True would pass for 1.
                row[:] = [str(cell).upper() if type(cell) is bool else cell for cell in row]
        pickler = pickle.Pickler(sys.stdout.buffer)
        pickler.dump((about.name, about.visible != SheetVisibleEnum.Visible, rows, merged))


def _cap_memory(size: int) -> None:
    try:
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        allowed = resource.getrlimit(resource.RLIMIT_AS)[0]
        size = size if allowed == resource.RLIM_INFINITY else min(size, allowed)
        resource.setrlimit(resource.RLIMIT_AS, (size, size))
    except (ImportError, OSError, ValueError):
        pass  # Not every system has such a cap. A crash is still kept from the caller.


if __name__ == "__main__":
    main()
