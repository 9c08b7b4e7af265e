"""The words that people use for columns, units of time, periods and totals."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

_LABELS = {
    "item": "items, product, sku, part, article, material, item no, item number, item id, "
    "item code, product id, product code, part no, part number, material number, sku id, sku code, "
    "artikel, produkt, ?name, ?item name, ?product name, ?part name, ?description, ?id, ?code",
    "period": "periods, week, month, date, day, quarter, bucket, wk, week no, week number, "
    "time period, due date, week starting, week commencing, week ending, order date, periode, "
    "woche, monat, datum, kw, ?t, ?time, ?year",
}
# A question mark means: only if no other header claims the column.
_PROBLEM = _LABELS | {
    "demand": "demand rate, forecast, requirement, requirements, gross requirements, usage, "
    "usage rate, consumption, demand forecast, sales forecast, demand qty, demand quantity, "
    "forecast qty, bedarf, nachfrage, ?sales, ?quantity, ?qty, ?volume, ?orders, ?need",
    "production_rate": "prod rate, run rate, line rate, output rate, machine rate, line speed, "
    "throughput, production speed, ?production, ?output, ?rate, ?speed",
    "setup_time": "changeover time, setup duration, changeover duration, item setup time, "
    "minor setup time, rustzeit",
    "setup_cost": "changeover cost, order cost, ordering cost, fixed cost, fixed order cost, "
    "cost per setup, cost per order, cost per changeover, minor setup cost, rustkosten",
    "holding_cost": "carrying cost, storage cost, inventory cost, inventory holding cost, "
    "inventory carrying cost, unit holding cost, stock holding cost, lagerkosten, ?holding",
    "carrying_rate": "holding rate, carrying charge, interest rate, holding cost rate, "
    "carrying cost rate, inventory carrying rate",
    "unit_cost": "unit price, purchase price, purchase cost, standard cost, variable cost, "
    "production cost, cost per unit, item cost, unit value, ?price",
    "group": "groups, family, product group, product family, setup group",
    "group_setup_time": "major setup time, family setup time, group changeover time, "
    "family changeover time",
    "group_setup_cost": "major setup cost, family setup cost, group changeover cost, "
    "family changeover cost",
    "initial_inventory": "opening stock, opening inventory, initial stock, starting stock, "
    "starting inventory, beginning inventory, on hand, stock on hand, opening balance",
    "safety_stock": "buffer stock, minimum stock, min stock, min inventory, safety inventory",
    "min_lot": "minimum lot, min lot size, minimum lot size, moq, minimum order quantity, "
    "min order qty, min order quantity, minimum order, min order, min batch, minimum batch",
    "lot_multiple": "order multiple, batch size, pack size, rounding value, multiple, "
    "batch multiple, lot size multiple",
    "max_inventory": "max stock, maximum stock, maximum inventory, stock ceiling, storage limit, "
    "storage capacity",
    "backorder_cost": "backlog cost, shortage cost, backlogging cost, backorder penalty",
    "capacity": "available capacity, machine capacity, available time, production capacity",
    "unit_time": "processing time, run time, time per unit, production time",
}
_SCHEDULE = _LABELS | {
    "quantity": "qty, lot size, lot, order quantity, order qty, planned quantity, planned order, "
    "planned orders, batch size, production quantity, make, menge, ?production, ?amount, ?units",
    "start": "start time, begin, starts, production start, ?from",
    "duration": "run time, run length, production time, ?length",
    "end": "end time, finish, finish time, ends, production end, ?stop, ?to",
    "cycle_length": "cycle, cycle time",
}

_TIME_WORDS = {
    "second": "s sec secs second seconds",
    "minute": "min mins minute minutes",
    "hour": "h hr hrs hour hours hourly std",
    "shift": "shift shifts",
    "day": "d day days daily tag tage",
    "week": "w wk wks week weeks weekly woche",
    "month": "mo mth month months monthly monat",
    "quarter": "qtr quarter quarters quarterly",
    "year": "y yr yrs year years yearly annual annually annum pa jahr",
}
TIME_UNITS = {word: unit for unit, words in _TIME_WORDS.items() for word in words.split()}
_FILLER = {"per", "in", "unit", "units", "pcs", "piece", "pieces", "each", "period", "working"}
_FILLER |= {"usd", "eur", "gbp", "dollars", "euros", "percent", "pct"}

_MONTH = (
    r"(jan(uary?|v)?|feb(ruary?)?|fevr?|mar(ch|z|s)?|apr(il)?|avr|ma[yi]|jun[ei]?|juin|jul[yi]?|juil"
    r"|aug(ust)?|aout|sep(t|tember)?|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?)"
)
_FAMILIES = {
    "number": r"\d{1,8}( 0)?",
    "quarter": r"(\d+ ?)?(q|qtr|quarter) ?[1-4]( \d+)?",
    "week": r"(\d+ ?)?(w|wk|week|kw|cw|woche) ?\d+( \d+)*",
    "month": rf"(\d+ ?)?{_MONTH}( ?\d+)?|(\d+ ?)?(m|month) ?\d+|\d{{4}} \d\d|\d\d? \d{{4}}",
    "other": rf"(p|t|d|day|period|per) ?\d+|\d+ \d+( \d+(t\d+)?( \d+)*)?|(\d+ )?{_MONTH} \d+( \d+)?"
    r"|(mon|tue|wed|thu|fri|sat|sun)(s|rs|day|sday|nesday|rsday|urday)?( \d+)*",
}
_TOTAL = re.compile(
    r"((grand|sub|row|year|annual) ?)?(totals?|sum|summe|gesamt|totale|average|avg)"
    r"( (demand|units|qty|quantity|all|\d{4}))?"
)
_TOTAL_HINT = re.compile("tot|sum|gesamt|av", re.IGNORECASE)


@lru_cache(maxsize=4096)
def plain_words(text: str) -> str:
    """Lower case, without accents or punctuation, with camelCase split."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text))
    letters = "".join(c for c in text if unicodedata.category(c) not in ("Mn", "Cf"))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold())).replace(
        "p a", "pa", text.count(".") > 0
    )


def is_total(text: object) -> bool:
    # The quick search spares most labels the work of `plain_words`.
    hinted = isinstance(text, str) and len(text) < 25 and _TOTAL_HINT.search(text)
    return bool(hinted and _TOTAL.fullmatch(plain_words(str(text))))


def period_family(label: str) -> str | None:
    """The sort of period that a label names, if it names one."""
    words = re.sub(r"^(demand|forecast|qty) ", "", plain_words(label[:60]))
    return next((name for name, form in _FAMILIES.items() if re.fullmatch(form, words)), None)


@dataclass(frozen=True)
class Meaning:
    """What a header stands for. Of two that claim one column, the lower `rank` wins."""

    column: str
    rank: int
    time_unit: str | None = None
    percent: bool = False
    scaled: bool = False


class Vocabulary:
    def __init__(self, synonyms: Mapping[str, str]) -> None:
        self.columns = list(synonyms)
        self._names = {
            re.sub("[ ?]", "", name): (column, 2 if "?" in name else 1)
            for column, names in synonyms.items()
            for name in names.split(", ")
        }
        self._names |= {column.replace("_", ""): (column, 0) for column in synonyms}

    def meaning(self, header: str, column: str | None = None) -> Meaning | None:
        """`column` is given where the user has said what the header stands for."""
        header = header[:200]
        name = plain_words(re.sub(r"[(\[].*", "", header, flags=re.S)).split()
        remark = plain_words("".join(re.findall(r"[(\[].*", header, flags=re.S))).split()
        found, rest = self._look_up(name)
        if column:
            found, rest = (column, -1), rest if found else [w for w in name if len(w) > 1]
        units = [TIME_UNITS[word] for word in rest + remark if word in TIME_UNITS]
        percent = "%" in header or bool({"percent", "pct"} & {*rest, *remark})
        if (
            not found
            and units
            and "".join(w for w in name if w not in rest) in ("setup", "changeover")
        ):
            found = ("setup_time", 1)
        if not found:
            return None
        if percent and found[0] == "holding_cost":
            found = ("carrying_rate", 1)
        scaled = any(
            re.fullmatch(r"k|x?1?000s?|100|thousands?|millions?|cents?", w) for w in remark
        )
        return Meaning(*found, units[0] if units else None, percent, scaled)

    def _look_up(self, words: list[str]) -> tuple[tuple[str, int] | None, list[str]]:
        """The column, and the words that were units or filler."""
        first, last = 0, len(words)
        while True:
            for core in (words[:last], words[first:last]):
                key = "".join(core)
                if found := self._names.get(key) or self._names.get(key.removesuffix("s")):
                    return found, words[: last - len(core)] + words[last:]
            if last - first > 1 and (words[last - 1] in TIME_UNITS or words[last - 1] in _FILLER):
                last -= 1
            elif (
                last - first > 1
                and words[first] in TIME_UNITS
                and words[first].endswith(("ly", "al"))
            ):
                first += 1
            else:
                return None, words[:first] + words[last:]


PROBLEM, SCHEDULE = Vocabulary(_PROBLEM), Vocabulary(_SCHEDULE)
