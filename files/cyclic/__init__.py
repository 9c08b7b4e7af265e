"""The files of cyclic problems."""

from lotwise.files.cyclic import problem_table, run_table, saved
from lotwise.files.formats import Format

FORMAT = Format(
    problem=saved.PROBLEM,
    schedule=saved.SCHEDULE,
    evidence=problem_table.cyclic_evidence,
    read_problem=problem_table.cyclic_problem,
    read_schedule=run_table.read_runs,
    adopt=run_table.adopt,
    schedule_columns=run_table.run_columns,
)
