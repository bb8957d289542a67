"""Tables as people keep them: CSV files, workbooks, folders, DataFrames and lists of records.

`reading` takes a file through five stages. Each returns new values, and imports no later one.

1. `grids` turns bytes into grids of cells.
2. `columns` finds each grid's header, and gives the columns their fields.
3. `layouts` tells what each table is, and turns wide layouts into long rows.
4. `records` turns cells into typed values.
5. `shop` builds the instance from the records.

`fields` is the one table of what a column can be. A preset in `erp` adds a system's own headers
to stage 2, and rewrites that system's records into ours between stages 4 and 5.
"""
