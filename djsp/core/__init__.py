"""The integer view of a shop that all bounds, exact models and searches share.

`encoding` turns an `Instance` into a `Problem`, and a `Solution` back into a `Schedule`. `timing`
gives a solution its start times. `job_shop` projects a problem without features onto the leaner
arrays of the paper's job shop. `search` holds what the threads of one run share.
"""
