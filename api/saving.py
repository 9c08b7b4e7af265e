"""`save`: a result or a verdict as data, a picture or a report."""

from lotwise.core.errors import InputError
from lotwise.core.result import Problem, Result, problem_of
from lotwise.core.verdict import Verdict
from lotwise.files.writing import sheets
from lotwise.files.writing.whole import PathName, check_output, write_whole
from lotwise.kinds.table import kind_of
from lotwise.serial import to_json
from lotwise.views import summary

FILE_TYPES = ("json", "csv", "xlsx", "png", "svg", "html")


def save(subject: Result | Verdict, path: PathName, *, problem: Problem | None = None) -> None:
    """Write a result or a verdict to a file, whole or not at all.

    Args:
        subject: What `solve` or `verify` returned.
        path: The file. Its ending chooses the form: .json, .csv, .xlsx, .png, .svg or .html.
        problem: For a verdict, the problem that it is about. JSON does without.
    """
    file_type = check_output(path, FILE_TYPES)
    if file_type == "json":
        return write_whole(path, to_json(subject).encode() + b"\n")
    if problem is None:
        if not isinstance(subject, Result):
            raise InputError("To save a verdict in this form, give its problem too.")
        problem = problem_of(subject)
    if subject.schedule is None and file_type != "html":
        raise InputError(f"There is no schedule to put in {path}. Use .json or .html.")
    return write_whole(path, _contents(problem, subject, file_type))


def _contents(problem: Problem, subject: Result | Verdict, file_type: str) -> bytes:
    if file_type == "html":
        from lotwise.views.report import report_html

        return report_html(problem, subject).encode(errors="replace")
    assert subject.schedule is not None
    rows = kind_of(problem).files.schedule_rows(subject.schedule)
    if file_type == "csv":
        return sheets.csv_bytes(rows)
    facts = summary.facts_of(problem, subject)
    if file_type in ("png", "svg"):
        from lotwise.views.pictures import panels, picture

        outcome = facts["Cost"].split(" (")[0] if "Cost" in facts else facts["Verdict"]
        title = f"{kind_of(problem).heading(problem)}: {outcome}"
        return picture(panels(problem, subject)[:2], file_type, title)
    tables: dict[str, sheets.Rows] = {"Schedule": rows}
    tables["Summary"] = [("Problem", kind_of(problem).heading(problem)), *facts.items()]
    if opening := subject.details.get("opening_stock"):
        tables["Opening stock"] = [("item", "opening_stock"), *opening.items()]
    return sheets.xlsx_bytes(tables)
