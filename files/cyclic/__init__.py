"""The files of cyclic problems."""

from lotwise.files.cyclic import problem_table, run_table, saved
from lotwise.files.formats import Format

FORMAT = Format(
    problem=saved.PROBLEM,
    schedule=saved.SCHEDULE,
    claims=problem_table.is_cyclic,
    read_problem=problem_table.cyclic_problem,
    read_schedule=run_table.read_runs,
    adopt=run_table.adopt,
    schedule_rows=run_table.run_rows,
)
