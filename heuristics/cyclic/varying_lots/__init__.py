"""Methods that search the sequence of runs, so that an item's lots may differ in size.

Begin with `time_varying.py`, which lists the stages. A `population` of wheels is improved by
`walks`. Each sets out from one of the `first_sequences`, and its `annealing` tries `moves`, which
are priced by `estimates`. `dobson` is a published method, and also a start for the search.
"""
