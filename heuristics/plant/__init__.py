"""The searches for a plant's plan. Begin with `auto.py`, which lists the stages.

| Module | Its job |
| --- | --- |
| `parameters` | Every tuned number. |
| `best_plan`, `first_plan` | The best plan and bound so far, and a rough plan to begin with. |
| `generations`, `walks` | Many annealing walks, and one of them. |
| `arrays`, `pricing` | The plant as compiled code sees it, and what stock and hours cost. |
| `lot_annealing`, `lot_moves`, `transfers`, `replanning` | The walk if each lot pays a setup. |
| `block_annealing`, `block_moves`, `block_edits`, `sequences` | The walk if setups carry over. |
| `model_search` | What HiGHS adds: a bound, a proof, and better parts. |
| `one_per_period`, `discrete_bound` | A machine that makes one batch in each period. |
| `misfit` | What would make a plan possible, if there is none. |
"""
