"""An instance as one table, or as the sheets of a workbook, which read back equal."""
