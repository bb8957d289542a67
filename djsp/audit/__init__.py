"""Judge what someone else made: whether a `schedule` is valid, and the `gap` of a heuristic."""
