"""Plans the runs that lead from today's stock into a wheel. Begin with `stages.py`.

The `planner` looks at a window of runs at a time. For a given order of them, `sizing` finds their
lots and times, and `pricing` their cost. `annealing` changes the order, with the `moves`.
"""
