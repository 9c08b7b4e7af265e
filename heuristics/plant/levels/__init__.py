"""The methods for a plant with a bill of materials, or with setups that a group shares.

`auto` lists the stages. A *walk* anneals where each item has its lots (`arrays`, `explosion`,
`moves`, `walks`). Where there are few setups, a slower search prices each pattern of them exactly,
with a linear programme (`patterns`, `pattern_moves`, `screening`). `mrp` is the baseline.
"""
