#!/usr/bin/python3
"""Write lab.xlsx into the working folder: openpyxl lays it out, and LibreOffice calculates and saves it."""

import subprocess
import tempfile
from pathlib import Path

import openpyxl

book = openpyxl.Workbook()
book.active.title = "Notes"
book.active.append(["Yields are by HPLC"])
sheet = book.create_sheet("Plate")
for row in (
    ["Plate 3"],
    [],
    ["Lot", "Temperature (°C)", "Time (h)", "Product (mg)", "Yield (%)"],
    ["007", 40, 1, 24, "=D4/200"],
    [None, 60, 2, 70, "=D5/200"],
    ["1-2", 80, "=2*2", 122, "=D6/200"],
    ["1-2", 100, 8, None, '=IF(D7="","",D7/200)'],
    ["1-2", 70, 3, None, "55.5%"],
):
    sheet.append(row)
sheet.merge_cells("A1:E1")
sheet.merge_cells("A4:A5")
for cell in sheet["E"][3:7]:
    cell.number_format = "0.0%"
broken = book.create_sheet("Broken")
broken.append(["lot", "temperature", "time", "yield"])
broken.append(["007", 40, 1, "=1/0"])
broken.sheet_state = "hidden"
with tempfile.TemporaryDirectory() as folder:
    draft = Path(folder, "lab.xlsx")
    book.save(draft)
    subprocess.run(["soffice", "--headless", "--convert-to", "xlsx", str(draft)], check=True)
