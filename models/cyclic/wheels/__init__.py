"""Bounds and exact methods for wheels with changeovers and limits on their lots.

| Module | Its job |
| --- | --- |
| `line` | The problem and a wheel as compiled code sees them. |
| `interior_point`, `limited_timing` | The best timing of one sequence. |
| `enumeration` | Every sequence of a few runs, for the method `exact`. |
| `line_bound`, `flow_bound`, `flow_cuts`, `min_cuts` | The lower bound that sees changeovers. |
| `flow_model`, `wheel_models`, `wheel_solver` | The public Pyomo models, and their solves. |
"""
