"""Small tables to fill in. Each reads and solves as it stands."""

from typing import Any

from lotwise.core.cyclic import problem as cyclic
from lotwise.core.dynamic import problem as dynamic

_ITEMS = [
    ["A", 400, 3000, 0.25, 120, 0.004],
    ["B", 250, 2000, 0.5, 200, 0.003],
    ["C", 60, 1500, 0.25, 300, 0.002],
]
_GROUPS = [["Light", 1, 400], ["Light", 1, 400], ["Dark", 1.5, 500]]
_DEMAND = {"A": [60, 100, 0, 140], "B": [40, 30, 90, 50]}

TEMPLATES: dict[str, list[list[Any]]] = {
    "cyclic": [["item", *cyclic.COLUMNS], *_ITEMS],
    "groups": [
        ["item", *cyclic.COLUMNS, "group", *cyclic.GROUP_COLUMNS],
        *(item + group for item, group in zip(_ITEMS, _GROUPS)),
    ],
    "dynamic": [
        ["period", *dynamic.COLUMNS],
        *([t, demand, 150, 1] for t, demand in enumerate(_DEMAND["A"], 1)),
    ],
    "capacitated": [
        ["item", "period", *dynamic.COLUMNS, *dynamic.OPTIONAL],
        *(
            [item, t, demand, 150, 1, 0, 20 * (t == 1), 10, 50, 10, None, None, 220, 15, 1]
            for item, demands in _DEMAND.items()
            for t, demand in enumerate(demands, 1)
        ),
    ],
    "catalogue": [
        [
            "item",
            "setup_cost",
            "holding_cost",
            "initial_inventory",
            *(f"W{t + 1}" for t in range(4)),
        ],
        *([item, 150, 1, 0, *demands] for item, demands in _DEMAND.items()),
    ],
}
