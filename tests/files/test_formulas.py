"""Workbooks from programs that write formulas without working them out, and one that is huge."""

import subprocess
import sys
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text

import lotwise

COSTS = {"setup_cost": 100, "holding_cost": 1}
ROWS = [["item", "period", "demand"], ["A", 1, 60], ["A", 2, "=C2*2"], ["A", 3, 30]]
CELLS = [(r, c, value) for r, row in enumerate(ROWS) for c, value in enumerate(row)]


def with_no_result(path):
    book = openpyxl.Workbook()
    for row in ROWS:
        book.active.append(row)
    book.save(path)


def with_a_stand_in(path, result=0):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for r, c, value in CELLS:
            sheet.write(r, c, value)
        sheet.write_formula(2, 2, ROWS[2][2], None, result)


def xls(path):
    sheet = (book := xlwt.Workbook()).add_sheet("Demand")
    for r, c, value in CELLS:
        sheet.write(r, c, xlwt.Formula(value[1:]) if str(value)[0] == "=" else value)
    book.save(path)


def ods(path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Demand")
    for values in ROWS:
        sheet.addElement(row := table.TableRow())
        for value in values:
            if str(value)[0] == "=":
                row.addElement(table.TableCell(formula="of:=[.C2]*2"))
            else:
                row.addElement(cell := table.TableCell())
                cell.addElement(text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.save(str(path))


@pytest.mark.parametrize(
    ("save", "ending"),
    [(with_no_result, "xlsx"), (with_a_stand_in, "xlsx"), (xls, "xls"), (ods, "ods")],
)
def test_a_formula_without_a_result_is_refused(save, ending, tmp_path):
    save(path := tmp_path / f"in.{ending}")
    with pytest.raises(lotwise.InputError, match=r"row 3.*never worked out.*recalculate"):
        lotwise.load(path, values=COSTS)


def test_a_formula_with_its_result_is_read(tmp_path):
    with_a_stand_in(path := tmp_path / "in.xlsx", 120)
    assert lotwise.load(path, values=COSTS).demand.tolist() == [[60, 120, 30]]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_large_ods_file_needs_less_memory_than_its_text(tmp_path):
    ods(small := tmp_path / "small.ods")
    cell = '<table:table-cell office:value-type="float" office:value="{0}">{1}</table:table-cell>'
    padding = " " * 3500  # As in a file that spells out each cell's style.

    def row(*values):
        cells = "".join(cell.format(value, f"<text:p>{value}</text:p>") for value in values)
        return f"<table:table-row>{cells}{padding}</table:table-row>"

    with zipfile.ZipFile(small) as source:
        content = source.read("content.xml").decode()
        header = content.index("</table:table-row>") + len("</table:table-row>")
        with zipfile.ZipFile(large := tmp_path / "large.ods", "w", zipfile.ZIP_DEFLATED) as target:
            target.writestr("mimetype", source.read("mimetype"))
            with target.open("content.xml", "w") as file:
                file.write(content[:header].encode())
                for n in range(60_000):
                    file.write(row(n // 50, n % 50 + 1, 7).encode())
                file.write(content[content.index("</table:table>") :].encode())
            text_size = target.getinfo("content.xml").file_size
    script = (
        "import sys, lotwise; peak = lambda: int(open('/proc/self/status').read()"
        f".split('VmHWM:')[1].split()[0]) * 1024; lotwise.load(sys.argv[1], values={COSTS});"
        "print(peak())"
    )
    done = subprocess.run([sys.executable, "-c", script, large], capture_output=True, check=True)
    assert int(done.stdout) < text_size
