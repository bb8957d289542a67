"""This is the `hybrid` search for shops with resources or longest waits. Begin at `driver`.

A solution is an *activity list*: an order of the operations that respects the arcs. The serial
schedule generation scheme (Kolisch, 1996) takes them from it one by one, and gives each the
earliest time at which its machine and its resources are free. `dispatch` does so in plain Python
for the first solution, and `generation` is its compiled twin. `annealing` tries `moves` on the
list. In a large shop more is gained by the `parallel_scheme`, which makes a whole list after one of
the `guides`. Good guides come from the other searches, which take the shop's `relaxation`.

A *chain* is a part of a route whose operations are linked by longest waits. It is placed as a whole
and has one place in the list. An operation without such a link is a chain of its own.
"""
