"""How a solve is put together, from the top down.

`run` takes an instance to a validated result. `supervisor` runs the method on a thread of its
own, `settings` checks the options, and `methods` is the table of methods, with the two that join
the heuristics to the exact models. `preference` follows `auto` on a plain shop with a late job.
"""
