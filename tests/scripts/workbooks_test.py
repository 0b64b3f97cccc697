"""The real program on workbooks that openpyxl wrote, and openpyxl on those that the program wrote."""

import datetime
import os
import re
import subprocess
import tempfile
import unittest
import zipfile
from pathlib import Path

try:
    import openpyxl
    import openpyxl.comments
except ImportError:
    openpyxl = None

PROGRAM = os.environ.get("SOBER_PROGRAM", "")
LABELS = ["007", "1-2", "=1+1", "@x", "1E2", "_x0041_", "é <&>"]
CONFIG = f"""
problem:
  name: custom
  goal: maximize
  objective: yield
  variables:
    - {{name: dose, type: continuous, low: 0, high: 10}}
    - {{name: lot, type: categorical, values: {LABELS}}}
batch_size: 28
"""
HEADER = ["dose", "lot", "yield"]
SHEET = "xl/worksheets/sheet1.xml"


@unittest.skipUnless(openpyxl and PROGRAM, "needs openpyxl and SOBER_PROGRAM")
class WorkbookTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.file = self.folder / "r.xlsx"
        (self.folder / "c.yaml").write_text(CONFIG, encoding="utf-8")
        self.book = openpyxl.Workbook()
        self.sheet = self.book.active
        for row in (HEADER, [1, "007", 12], [2, "1-2", 35]):
            self.sheet.append(row)

    def suggest(self, *arguments):
        return subprocess.run([PROGRAM, "suggest", "c.yaml", "--threads", "1", *arguments], cwd=self.folder,
                              capture_output=True, encoding="utf-8").stderr

    def save(self, *edits):
        """Each edit is a part's name, a pattern and its replacement."""
        self.book.save(self.file)
        with zipfile.ZipFile(self.file) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        for name, pattern, replacement in edits:
            parts[name], count = re.subn(pattern, replacement, parts[name])
            self.assertTrue(count, pattern)
        with zipfile.ZipFile(self.file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in parts.items():
                archive.writestr(name, text)

    def says(self, pattern, *edits, arguments=()):
        self.save(*edits)
        self.assertRegex(self.suggest("--results", "r.xlsx", *arguments), pattern)

    def test_the_deviation_of_one_measurement_is_no_error(self):
        (self.folder / "c.yaml").write_text(CONFIG.replace("  variables:", "  errors: {yield: sd}\n  variables:"),
                                            encoding="utf-8")
        for row, cell in enumerate(["sd", 0.5, "#DIV/0!"], 1):
            self.sheet.cell(row, 4, cell)
        self.says("yield = 35(.|\n)*Suggested 28")

    def test_a_pool_on_a_named_sheet_may_have_percentages_and_errors_that_it_does_not_use(self):
        (self.folder / "c.yaml").write_text(
            "problem: {name: pool, file: r.xlsx, sheet: later, features: [load], objective: yield, goal: maximize}\n"
            "batch_size: 3\n", encoding="utf-8")
        for name, best in (("earlier", 0.9), ("later", 0.4)):
            sheet = self.book.create_sheet(name)
            sheet.append(["load", "yield", "ratio"])
            for step, value in enumerate([0.125, best, None, None, None, None], 1):
                sheet.append([step / 20, value, "#DIV/0!"])
                for cell in sheet[step + 1][:2]:
                    cell.number_format = "0%"
        self.save()
        self.assertRegex(self.suggest("--out", "next.csv"), "yield = 40(.|\n)*Suggested 3")
        loads = {line.split(",")[1] for line in (self.folder / "next.csv").read_text().splitlines()[1:]}
        self.assertEqual(len(loads & {"15", "20", "25", "30"}), 3, loads)

    def test_a_formula_gives_its_stored_value_or_an_error(self):
        self.sheet["C3"] = "=C2*3"
        stored = "</f><v ?/>|</f><v></v>"
        self.says("yield = 36", (SHEET, stored, "</f><v>36</v>"))
        refusal = "error: r.xlsx, row 3, column 'yield': .* no stored value"
        self.says(refusal)
        self.says(refusal, (SHEET, stored, "</f><v>0</v>"))
        self.says("2 done", (SHEET, stored, "</f><v>0</v>"), ("xl/workbook.xml", 'fullCalcOnLoad="1"', ""))

    def test_errors_and_dates_are_no_numbers_but_may_stand_in_other_columns(self):
        self.sheet["D1"], self.sheet["D2"], self.sheet["D3"] = "note", "#REF!", "=1+1"
        self.says("2 done")
        for value, shown in (("#N/A", "#N/A"), (datetime.date(2026, 1, 2), "'2026-01-02' is not a number"),
                             (datetime.time(1, 30), "'01:30:00' is not"), (True, "'TRUE' is not")):
            self.sheet["C3"].number_format = "General"
            self.sheet["C3"] = value
            self.says("error: r.xlsx, row 3, column 'yield': .*" + shown)

    def test_only_a_percent_format_scales_a_number(self):
        self.sheet["C2"] = 0
        self.sheet["C3"] = 0.07
        for code, best in (("0%", "7"), ("[Red]0.0 %", "7"), ('0.00"%"', "0.07"), (r"0.0\%", "0.07"),
                           ('0.0 "days"', "0.07"), ("0.00E+00", "0.07")):
            self.sheet["C3"].number_format = code
            self.says(f"yield = {best} in")

    def test_a_number_is_not_read_by_the_decimal_mark_of_text(self):
        self.sheet["C2"], self.sheet["C3"] = "0,5", 1.234
        self.says("yield = 1.234 in")

    def test_the_table_may_lie_anywhere_among_merged_and_hidden_cells(self):
        self.sheet.append(["Second day"])
        self.sheet.append([3, "007", 50])
        self.sheet.append([4, None, 60, None, "a remark"])
        self.sheet.move_range("A1:E6", rows=2, cols=2)
        self.sheet.merge_cells("C6:E6")
        self.sheet.merge_cells("D7:D8")
        self.sheet.row_dimensions[4].hidden = True
        self.says("(?s)hidden.*row 4.*heading: row 6.*repeated in row 8.*4 done.*yield = 60 in row 8")
        self.sheet.merge_cells("D5:E5")
        self.says("row 5, column 'yield': the cell is merged")

    def test_other_writers_spellings_are_read(self):
        runs = "<is><r><t>1</t></r><r><t>_x002D_2</t></r><rPh><t>no</t></rPh></is>"
        self.says("2 done", (SHEET, '<c r="B3".*?</c>', f'<c t="inlineStr">{runs}</c>'), (SHEET, ' r="[A-C]?.?"', ""),
                  (SHEET, "<(/?)", r"<\1x:"), (SHEET, "xmlns=", "xmlns:x="))

    def test_one_of_several_sheets_must_be_named(self):
        self.book.copy_worksheet(self.sheet)["C3"] = 77
        self.says("error: .*several sheets fit: 'Sheet', 'Sheet Copy'.*--sheet")
        self.says("yield = 77", arguments=["--sheet", "Sheet Copy"])

    def test_limits_and_damage_are_named(self):
        self.says("document type", (SHEET, "<worksheet", '<!DOCTYPE a [<!ENTITY b "c">]><worksheet'))
        self.says("damaged", (SHEET, "</sheetData>", ""))
        self.says("limit of 20000000 cells", (SHEET, "</sheetData>", "".join(
            f'<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>' for row in range(4, 1300)) + "</sheetData>"))
        self.save()
        data = bytearray(self.file.read_bytes())
        unpacked_size = data.rindex(SHEET.encode()) - 22
        for size, message in ((300 << 20, "limit of 256 MiB"), (100, "cannot be unpacked")):
            data[unpacked_size:unpacked_size + 4] = size.to_bytes(4, "little")
            self.file.write_bytes(data)
            self.assertIn(message, self.suggest("--results", "r.xlsx"))

    def test_other_kinds_of_workbook_are_named(self):
        with zipfile.ZipFile(self.file, "w") as archive:
            archive.writestr("content.xml", "")
        self.assertRegex(self.suggest("--results", "r.xlsx"), r"\.ods.*save the sheet as CSV")
        self.file.write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
        self.assertRegex(self.suggest("--results", "r.xlsx"), r"\.xls .*save the sheet as CSV")

    def test_a_batch_has_numbers_as_numbers_and_labels_as_text(self):
        self.suggest("--out", "next.xlsx")
        header, *rows = openpyxl.load_workbook(self.folder / "next.xlsx").active.rows
        self.assertEqual([cell.value for cell in header], HEADER)
        self.assertEqual({(row[0].data_type, row[1].data_type, row[2].value) for row in rows}, {("n", "s", None)})
        self.assertEqual({row[1].value for row in rows}, set(LABELS))
        self.assertIn("28 pending", self.suggest("--results", "next.xlsx"))

    def test_a_matching_batch_has_the_columns_and_percentages_of_the_results(self):
        self.sheet["A1"] = "Dose (%)"
        self.sheet["A2"], self.sheet["A3"] = "1%", "2%"
        self.says("Suggested", arguments=["--match-results", "--out", "next.xlsx"])
        header, *cells = openpyxl.load_workbook(self.folder / "next.xlsx").active["A"]
        self.assertEqual(header.value, "Dose (%)")
        self.assertTrue(all(cell.value <= 0.1 and cell.number_format.endswith("%") for cell in cells))

    def test_out_loses_nothing_of_a_workbook(self):
        (self.folder / "r.csv").write_text("dose,lot,yield\n1,007,12\n2,1-2,35\n")

        def overwrite(*edits):
            self.save(*edits)
            return self.suggest("--results", "r.csv", "--out", "r.xlsx")

        self.assertNotRegex(overwrite(), "bak|error")
        self.sheet["C2"].comment = openpyxl.comments.Comment("weighed twice", "")
        self.assertIn("r.xlsx.1.bak", overwrite())
        self.sheet["C2"].comment = None
        self.sheet["C2"] = "=24/2"
        self.assertIn("r.xlsx.2.bak", overwrite((SHEET, "</f><v ?/>|</f><v></v>", "</f><v>12</v>")))
        self.sheet["C2"] = 12
        other = self.book.copy_worksheet(self.sheet)
        self.assertIn("r.xlsx.3.bak", overwrite())
        other["C3"] = 99
        self.assertIn("sheet 'Sheet Copy', row 3 holds a result", overwrite())
        self.assertEqual(openpyxl.load_workbook(self.file)["Sheet Copy"]["C3"].value, 99)


if __name__ == "__main__":
    unittest.main()
