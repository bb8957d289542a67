"""Forward-backward annealing is the fine search for shops with operators or tools.

Where operators are scarce, every operation competes with every other, so any change moves the whole
rest of the schedule. To time all of that for each move would take too long. So, as in the
forward-backward improvement of Li and Willis (1992), the schedule is pushed to one end of time and
then pulled to the other, one operation after another. Only a short *window* of operations between
the two parts is free to change, and a move there is judged by how the parts still fit together.

What one part leaves to the rest is its *frontier*: when each machine and each unit of a resource is
free. A backward pass is a forward pass in the *mirrored* shop, whose time runs the other way.

Neither a population of such searches nor the best of eight short ones did better than one long
descent. On shops without resources, it adds next to nothing to what the beam and the graph's search
find.
"""
