"""How a solve is put together, from the top down.

`run` takes an instance to a validated result, with options that `settings` has checked. `methods`
is the table of methods. `driver` assembles ours from a search and the prover, which share their
workers as `cooperation` says. `supervisor` keeps the calling thread free for progress and Ctrl-C.
"""
