"""How large a plant's model would be. It is kept apart, so that asking needs no Pyomo."""

from lotwise.core.plant.problem import PlantProblem

MOST_CHOICES = 200_000  # Its Pyomo model then takes about 1 GB.


def choices(problem: PlantProblem) -> int:
    """The setups, or with carry-over the changeovers, among which the model chooses."""
    items = problem.routes.sum(axis=1)
    per_period = items**2 if problem.carry_over else items
    return int(per_period.sum()) * len(problem.periods)
