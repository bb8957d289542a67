"""Tables as people save them: CSV, workbooks, DataFrames and lists of records."""
