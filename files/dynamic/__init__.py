"""The files of dynamic problems."""

from lotwise.core.dynamic.plan import lot_columns
from lotwise.files.dynamic import lot_table, problem_table, saved
from lotwise.files.formats import Format

FORMAT = Format(
    problem=saved.PROBLEM,
    schedule=saved.PLAN,
    evidence=problem_table.dynamic_evidence,
    read_problem=problem_table.dynamic_problem,
    read_schedule=lot_table.read_lots,
    adopt=lot_table.adopt,
    schedule_columns=lot_columns,
)
