"""What there is to say about a result, in a form that the terminal and the report share."""

from typing import Any

from lotwise.core.errors import shortened
from lotwise.core.result import Problem, Result, problem_of
from lotwise.core.tolerances import SLACK
from lotwise.core.values import money
from lotwise.core.verdict import Schedule, Verdict
from lotwise.kinds.dynamic.why import change_facts
from lotwise.kinds.kind import Details
from lotwise.kinds.table import kind_of

WIDE_GAP = 0.1
WIDE_GAP_WORDS = "So wide a gap may be the bound's weakness, and not the plan's"
GLOSSARY = {
    "Replay": "lotwise played the schedule through, checked every limit, and added up its cost.",
    "Lower bound": "A cost that is proven to be at or below that of every possible schedule.",
    "Gap": "The cost over the lower bound. A better schedule, if one exists, saves at most this.",
    "Setup": "Getting the machine ready for an item. Its cost and time are the same for any lot.",
    "Holding": "The cost of keeping stock, such as interest and storage.",
}


def status(result: Result) -> str:
    if result.status == "optimal":
        return f"optimal among {result.among}" if result.among else "optimal: nothing is cheaper"
    if result.among and result.class_bound:
        return f"feasible; {result.among} cost at least {money(result.class_bound)}"
    return "feasible: it works, but a cheaper one may exist"


def facts(result: Result) -> dict[str, str]:
    problem = problem_of(result)
    cost, *rest = schedule_facts(problem, result.schedule, result.cost, result.details).items()
    return {
        "Method": f"{result.method}, {result.seconds:.2f} s; the replay passed",
        "Status": status(result),
        cost[0]: cost[1],
        **change_facts(result.cost, result.details),
        **_gap(result),
        **_saving(problem, result.cost),
        **dict(rest),
        **reading_facts(result),
    }


def reading_facts(subject: Any) -> dict[str, str]:
    """What was left out of the input, and what was assumed about it, a line each."""
    notes = {"Ignored": subject.ignored, "Assumed": subject.assumed}
    return {name: "\n".join(shortened(lines)) for name, lines in notes.items() if lines}


def _gap(result: Result) -> dict[str, str]:
    if result.status == "optimal" and not result.among:
        return {"Lower bound": f"{money(result.lower_bound)}, so the gap is 0"}
    found = {"Lower bound": f"{money(result.lower_bound)}: no schedule can cost less"}
    if result.gap is not None:
        found["Gap"] = f"{result.gap:.2%}: the cost is at most this far above the best possible"
        if result.details.get("frozen"):
            found["Gap"] += ", if no period were frozen"
        elif result.gap >= WIDE_GAP:
            found["Gap"] += f". {WIDE_GAP_WORDS}"
    return found


def facts_of(problem: Problem, subject: Result | Verdict) -> dict[str, str]:
    if isinstance(subject, Result):
        return facts(subject)
    found: dict[str, str] = {"Verdict": subject.verdict}
    if subject.cost is not None:
        found |= schedule_facts(problem, subject.schedule, subject.cost, subject.details)
    return found | reading_facts(subject)


def schedule_facts(
    problem: Problem, schedule: Schedule | None, cost: float, details: Details
) -> dict[str, str]:
    kind = kind_of(problem, schedule)
    parts = details.get("costs", {}).items()
    split = ", ".join(f"{part.replace('_', ' ')} {money(value)}" for part, value in parts)
    found = {"Cost": money(cost) + kind.cost_unit(problem) + (f" ({split})" if split else "")}
    if schedule is not None:
        found |= kind.facts(problem, schedule, details)
    optimum = details.get("optimum")
    if optimum:
        name = "Optimum" if optimum["proven"] else "Best found"
        share = optimum["saving"] / cost if cost else 0.0
        saved = f"would save {money(optimum['saving'])} ({share:.1%})"
        found[name] = (
            f"{money(optimum['cost'])}, which {saved if share > SLACK else 'is this cost'}"
        )
    return found


def _saving(problem: Problem, cost: float) -> dict[str, str]:
    kind = kind_of(problem)
    name, plain = kind.baseline(problem) or ("", None)
    base = None if plain is None else kind.replay(problem, plain).cost
    if not base:
        return {}
    saved = round(1 - cost / base, 9) + 0.0
    if saved < 0:
        return {"Saving": f"none: {-saved:.1%} dearer than {name} ({money(base)})"}
    return {"Saving": f"{saved:.1%} against {name} ({money(base)})"}
