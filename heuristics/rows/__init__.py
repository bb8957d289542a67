"""What MBGA and its rivals share: a solution as rows of jobs, one row to a factory."""
