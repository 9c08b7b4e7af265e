"""Writes a random problem as a factory might export it, in a random layout.

One seed chooses the layout and another the figures, so that "next week" can keep the layout.
"""

import csv
import itertools
import random
from datetime import date, timedelta

import numpy as np
import openpyxl

from lotwise import DynamicProblem, PlantProblem

CODES = ["K-101", "K-207", "R-330", "T-412"]
NAMES = ["Oat bar", "Nut bar", "Crème cup", "Rye thin"]
MACHINES = [["Line 1", "Line 2", "Line 3"], ["Press A", "Press B", "Old Bess"], ["M1", "M2", "M3"]]
WORDS = {
    "code": ["SKU", "Item code", "Material", "sku_id", "Part no"],
    "name": ["Description", "Product name", "Name", "product_name"],
    "period": ["Week", "Date", "Week starting", "Period"],
    "due": ["Due date", "Required by", "Delivery date", "due_date"],
    "demand": ["Demand", "Forecast", "Requirements"],
    "quantity": ["Qty", "Quantity", "Ordered qty", "Order quantity"],
    "delivered": ["Delivered qty", "Qty shipped", "Delivered"],
    "setup_cost": ["Setup cost", "Order cost", "setup_cost", "Cost per setup"],
    "holding_cost": ["Holding cost", "Carrying cost", "Storage cost"],
    "stock": ["On hand", "Opening stock", "Current stock"],
    "machine": ["Machine", "Work center", "Resource", "Line"],
    "capacity": ["Capacity", "Available time", "Regular capacity"],
    "rate": ["Run rate", "Line speed", "Production rate"],
}
HARMLESS = {
    "Colour": ["red", "green", "blue"],
    "Pack size": ["750 ml", "6 x 330ml", "1 L"],
    "Comment": ["", "ask Jo", "new"],
    "Planner": ["JS", "AB"],
    "Weight class": [1, 2, 3],
}


class Export:
    def __init__(self, layout, week):
        self.style = random.Random(layout)
        self.rng = np.random.default_rng([layout, week])
        self.word = {key: self.style.choice(words) for key, words in WORDS.items()}
        self.count = self.style.randint(2, 4)
        self.first = date(2027, 1, 11) + timedelta(weeks=layout % 40 + week)
        self.is_plant = self.style.random() < 0.5
        self.machines = self.style.choice(MACHINES)[: self.style.randint(2, 3)]
        self.uses_names = self.style.random() < 0.4
        self.form = self.style.choice(["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%m/%d/%Y"])
        self.flags = {}
        self.problem = self._problem()
        self.tables = self._demand() | self._master()
        if self.is_plant:
            self.tables |= self._plant()
        self.tables |= self._other_sheets()

    def _problem(self):
        rng, count = self.rng, self.count
        demand = rng.integers(10, 900, (count, rng.integers(3, 7)))
        demand[:, 1:-1] *= rng.random(demand[:, 1:-1].shape) < 0.8
        base = DynamicProblem(
            demand,
            items=(NAMES if self.uses_names else CODES)[:count],
            setup_cost=rng.integers(20, 300, (count, 1)),
            holding_cost=rng.integers(1, 40, (count, 1)) / 4,
            initial_inventory=rng.integers(0, 9, count) * 250,
        )
        if not self.is_plant:
            return base
        shape = (len(self.machines), count)
        routes = rng.random(shape) < 0.7
        routes[0] = routes[:, 0] = True
        return PlantProblem(
            base,
            self.machines,
            routes=routes,
            unit_time=1 / (60 * rng.integers(1, 9, shape)),
            capacity=rng.integers(30, 90, (shape[0], 1)),
            changeover_time=rng.integers(1, 9, (count, count)) / 2,
        )

    @property
    def base(self):
        return getattr(self.problem, "base", self.problem)

    def day(self, t, later=0):
        return (self.first + timedelta(weeks=int(t), days=int(later))).strftime(self.form)

    def labels(self, by_name):
        return self.word["name" if by_name else "code"], (NAMES if by_name else CODES)[: self.count]

    def _demand(self):
        key, items = self.labels(self.uses_names)
        demand = self.base.demand.astype(int).tolist()
        days = [self.day(t) for t in range(len(demand[0]))]
        cells = [(items[i], t, demand[i][t]) for i, t in np.ndindex(self.base.shape)]
        period = self.word["period"]
        layout = self.style.choice(["long", "wide", "across", "columns", "orders", "both"])
        if layout == "long":
            rows = [[item, days[t], quantity] for item, t, quantity in cells]
            return {"demand": self.dressed([key, period, self.word["demand"]], rows)}
        if layout == "wide":
            return {"demand": [[key, *days], *([item, *row] for item, row in zip(items, demand))]}
        if layout in ("across", "columns"):
            headers = items if layout == "across" else [f"Demand {item}" for item in items]
            return {"demand": [[period, *headers], *map(list, zip(days, *demand))]}
        self.flags["bucket"] = "week"
        if layout == "orders":
            return {"orders": self._order_book(key, cells)}
        is_firm = self.rng.random(len(cells)) < 0.5
        is_firm[:2] = True, False
        orders = [(i, t, q if firm else q // 3) for (i, t, q), firm in zip(cells, is_firm)]
        rows = [[i, days[t], q // 2 if firm else q] for (i, t, q), firm in zip(cells, is_firm)]
        forecast = self.dressed([key, period, "Forecast"], rows)
        return {"orders": self._order_book(key, orders), "outlook": forecast}

    def _order_book(self, key, cells):
        rng = self.rng
        has_sites, has_today = self.style.random() < 0.4, self.style.random() < 0.5
        rows = []
        for item, t, quantity in (cell for cell in cells if cell[2]):
            done = int(rng.integers(3)) * 5
            is_overdue = has_today and t == 0 and rng.random() < 0.5
            due = self.day(t - 3 * is_overdue, rng.integers(5))
            rows.append([item, due, quantity + done, done, "Partial" if done else "Open", "North"])
            if rng.random() < 0.3:
                status = str(rng.choice(["Closed", "Cancelled", "Shipped"]))
                rows.append([item, self.day(t - 9), 77, 0, status, "North"])
            if has_sites:
                rows.append([item, due, 55, 0, "Open", "South"])
        if has_sites:
            self.flags["where"] = "Site=North"
        if has_today:
            self.flags["today"] = str(self.first + timedelta(2))
        header = [key, *(self.word[each] for each in ("due", "quantity", "delivered"))]
        numbered = [[*row, f"SO{n}"] for n, row in enumerate(rows, 7001)]
        return self.dressed([*header, "Status", "Site", "Order no"], numbered)

    def _master(self):
        base, style = self.base, self.style
        per = style.choice(["", " (per week)"])
        header = [self.word["code"], self.word["name"], self.word["setup_cost"]]
        header += [self.word["holding_cost"] + per, self.word["stock"]]
        setup_cost = self.problem.setup_cost[0] if self.is_plant else base.setup_cost
        columns = (setup_cost[:, 0], base.holding_cost[:, 0], base.initial_inventory)
        rows = [list(row) for row in zip(CODES, NAMES, *(each.tolist() for each in columns))]
        table = self.dressed(header, rows, extras=2)
        layout = style.choice(["plain", "down", "workings", "title"])
        if layout == "down":
            return {"items": [list(row) for row in zip(*table)]}
        if layout == "workings":
            table += [[], ["Workings"], ["Item", "EOQ", "Cycle"], [CODES[0], 412.3, 1.7]]
            table += [[], ["Total cost", 6002.5]]
        return {"items": [["Product list"], [], *table] if layout == "title" else table}

    def _plant(self):
        plant, style = self.problem, self.style
        unit, per_hour = style.choice([("h", 1), ("min", 60)])
        hours = [[m, plant.capacity[n, 0] * per_hour] for n, m in enumerate(self.machines)]
        machine = self.word["machine"]
        tables = {"lines": self.dressed([machine, f"{self.word['capacity']} ({unit})"], hours, 0)}

        key, items = self.labels(style.random() < 0.4)
        unit, per_hour = style.choice([("hour", 1), ("min", 60)])
        title = f"{self.word['rate']} (per {unit})"
        rates = np.round(1 / plant.unit_time[..., 0] / per_hour).tolist()
        grid = [[r if able else "" for r, able in zip(*row)] for row in zip(rates, plant.routes)]
        layout = style.choice(["long", "machines across", "items across", "in headers"])
        if layout == "long":
            rows = [[items[i], self.machines[m], rates[m][i]] for m, i in np.argwhere(plant.routes)]
            tables["speeds"] = self.dressed([key, machine, title], rows)
        elif layout == "items across":
            rows = [[m, *row] for m, row in zip(self.machines, grid)]
            tables["speeds"] = [[title], [machine, *items], *rows]
        else:
            rows = list(map(list, zip(items, *grid)))
            top = [[title], [style.choice([key, ""]), *self.machines]]
            if layout == "in headers":
                top = [[key, *(f"{m} {title}" for m in self.machines)]]
            tables["speeds"] = top + rows

        key, items = self.labels(style.random() < 0.4)
        minutes = (60 * plant.changeover_time[0]).tolist()
        if style.random() < 0.5:
            square = [[item, *row] for item, row in zip(items, minutes)]
            return tables | {"washes": [["Changeover time (min)"], ["", *items], *square]}
        pairs = itertools.permutations(range(self.count), 2)
        rows = [[items[i], items[j], minutes[i][j]] for i, j in pairs]
        header = [f"From {key}", f"To {key}", "Changeover (min)"]
        return tables | {"washes": self.dressed(header, rows, 0)}

    def _other_sheets(self):
        days = [[self.day(t), 3 + t % 2, 6] for t in range(3)]
        sheets = {
            "read me": [["Ask Jo before you change anything"], ["Last checked in May"]],
            "calendar": [["Date", "trucks", "crew size"], *days],
            "settings": [["Name", "Value"], ["currency", "EUR"]],
            "contacts": [["Customer", "Phone"], ["Acme", 5550101], ["Bolt", 5550102]],
        }
        return {name: rows for name, rows in sheets.items() if self.style.random() < 0.3}

    def dressed(self, header, rows, extras=1):
        """With some harmless columns, and with the columns and the rows in any order."""
        for name in self.style.sample(sorted(HARMLESS), self.style.randint(0, extras)):
            header = [*header, name]
            rows = [[*row, HARMLESS[name][self.rng.integers(len(HARMLESS[name]))]] for row in rows]
        order = self.style.sample(range(len(header)), len(header))
        shuffled = [rows[n] for n in self.rng.permutation(len(rows))]
        return [[row[n] for n in order] for row in (header, *shuffled)]

    def save(self, folder):
        """Gives the path to read."""
        folder.mkdir()
        container = self.style.choice(["csv", "semicolons", "xlsx"])
        if container == "xlsx":
            book = openpyxl.Workbook()
            book.remove(book.active)
            for name, rows in self.tables.items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(folder / "export.xlsx")
            return folder / "export.xlsx"
        delimiter, mark = (",", ".") if container == "csv" else (";", ",")
        for name, rows in self.tables.items():
            with open(folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
                texts = [
                    [c if isinstance(c, str) else f"{c:g}".replace(".", mark) for c in row]
                    for row in rows
                ]
                csv.writer(file, delimiter=delimiter).writerows(texts)
        return folder


def essentials(problem):
    """All that decides a plan, whatever the order of the items and the unit of time."""
    base = getattr(problem, "base", problem)
    items = np.argsort(base.items)
    found = {"items": sorted(base.items)}
    for column in ("demand", "holding_cost", "initial_inventory", "min_lot", "lot_multiple"):
        found[column] = getattr(base, column)[items]
    if problem is base:
        return found | {"setup_cost": base.setup_cost[items], "capacity": base.capacity}
    machines = np.argsort(problem.machines)
    hour = 60 if base.capacity_unit == "minute" else 1
    routes = problem.routes[machines][:, items]
    pairs = routes[:, :, None] & routes[:, None] & ~np.eye(len(items), dtype=bool)
    return found | {
        "machines": sorted(problem.machines),
        "routes": routes,
        "capacity": problem.capacity[machines] / hour,
        "setup_cost": problem.setup_cost[machines][:, items][routes],
        "lot_multiple": problem.lot_multiple[machines][:, items][routes],
        "unit_time": problem.unit_time[machines][:, items][routes] / hour,
        "changeover_time": problem.changeover_time[machines][:, items][:, :, items][pairs] / hour,
    }
