"""The searches for a plant's plan. Begin with `auto.py`, which lists the stages.

| Module | Its job |
| --- | --- |
| `parameters` | Every tuned number. |
| `best_plan`, `first_plan` | The best plan and bound so far, and a rough plan to begin with. |
| `generations`, `walks`, `crossing` | Many annealing walks, one of them, and two plans joined. |
| `arrays`, `pricing`, `stock_changes` | The plant as compiled code sees it, and its costs. |
| `lot_annealing`, `lot_moves`, `transfers`, `replanning` | The walk if each lot pays a setup. |
| `run_annealing`, `run_moves`, `run_places`, `run_timing` | The walk if setups carry over. |
| `runs`, `run_plans` | A plan as each machine's order of runs. |
| `block_annealing`, `block_moves`, `block_edits`, `sequences` | A slower walk that sees more. |
| `proving`, `model_parts` | The bound and the proof, and parts of a plan solved by HiGHS. |
| `one_per_period`, `discrete_bound` | A machine that makes one batch in each period. |
| `under_way` | A run that has begun, and must first be finished. |
| `steady`, `reverting` | The plan with the fewest changes from an old one. |
| `misfit` | What would make a plan possible, if there is none. |
"""
