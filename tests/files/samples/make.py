"""Makes the samples with other programs' writers. Needs openpyxl, xlsxwriter, odfpy, pandas and pyarrow."""

import datetime as dt
import decimal
import uuid
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter
from odf import opendocument, table, text

HERE = Path(__file__).parent

book = xlsxwriter.Workbook(HERE / "staff.xlsx")
day = book.add_format({"num_format": "dd/mm/yyyy"})
clock = book.add_format({"num_format": "h:mm AM/PM"})
sheet = book.add_worksheet("2026")
sheet.write("B1", "Staff, as of March")
sheet.write_row("B3", ["Name", "Code", "Pay", "Since", "Starts", "Share", "Active"])
for row, (name, code, pay, since, starts) in enumerate(
    [
        ("Ada", "007", 1200.5, dt.datetime(2024, 2, 29), dt.time(9, 30)),
        ("Bo", "12", 900, dt.datetime(2025, 1, 2, 14, 30), dt.time(13, 5)),
    ],
    3,
):
    sheet.write_string(row, 1, name)
    sheet.write_string(row, 2, code)
    sheet.write(row, 3, pay)
    sheet.write_datetime(row, 4, since, day)
    sheet.write_datetime(row, 5, starts, clock)
    sheet.write_formula(row, 6, "=0.1+0.2", None, 0.1 + 0.2)
    sheet.write_boolean(row, 7, name == "Ada")
sheet.write_string(6, 1, "Cy")
sheet = book.add_worksheet("Faults")
sheet.write_row("A1", ["id", "ratio", "mixed"])
sheet.write_row("A2", [1, 0.5, 10])
sheet.write_row("A3", [2, 0.25, 20])
sheet.write("A4", 3)
sheet.write_formula("B4", "=1/0", None, "#DIV/0!")
sheet.write_string("C4", "30")
book.close()

book = openpyxl.Workbook()
book.active.append(["id", "double"])
book.active.append([1, "=A2*2"])
book.save(HERE / "unsaved.xlsx")

document = opendocument.OpenDocumentSpreadsheet()
sheet = table.Table(name="Staff")
words = [{"valuetype": "string"}] * 4
typed = [
    *words[:2],
    {"valuetype": "float", "value": "1200.5"},
    {"valuetype": "date", "datevalue": "2024-02-29"},
    {"valuetype": "time", "timevalue": "PT09H30M00S"},
]
for kinds, shown in [
    (words[:1], ["Staff list"]),
    ([{}], [""]),
    (words + words[:1], ["Name", "Code", "Pay", "Since", "Starts"]),
    (typed, ["Ada", "12", "1.200,50", "29.02.24", "9:30"]),
]:
    row = table.TableRow()
    for kind, content in zip(kinds, shown, strict=False):
        cell = table.TableCell(**kind)
        cell.addElement(text.P(text=content))
        row.addElement(cell)
    sheet.addElement(row)
document.spreadsheet.addElement(sheet)
document.save(str(HERE / "staff.ods"))

columns = pa.table(
    {
        "code": ["12", None, "007"],
        "big": pa.array([2**64 - 1, 0, None], pa.uint64()),
        "small": pa.array([0.1, None, float("nan")], pa.float32()),
        "price": pa.array([decimal.Decimal("-12.50"), None, decimal.Decimal("0.01")], pa.decimal128(30, 2)),
        "day": [dt.date(1969, 12, 31), dt.date(9999, 12, 31), None],
        "seen": pa.array([dt.datetime(2026, 3, 1, 14, 30, 0, 500), None, None], pa.timestamp("ns", "UTC")),
        "starts": [dt.time(9, 30), None, None],
        "open": [True, False, None],
        "id": pa.array([uuid.UUID(int=255).bytes, None, None], pa.uuid()),
    }
)
for codec in ["snappy", "zstd", "gzip", "brotli"]:
    pq.write_table(
        columns, HERE / f"{codec}.parquet", compression=codec, row_group_size=2, store_schema=False
    )
pq.write_table(pa.table({"tags": [["a"], []], "id": [1, 2]}), HERE / "nested.parquet", store_schema=False)

moments = pd.to_datetime(["1968-12-31 23:15", "1970-01-01 00:00", "2024-02-29 12:00", "2026-03-02 09:30"])
frequencies = ["Y", "Q", "Q-MAR", "M", "2M", "W", "W-MON", "W-THU", "D", "h", "min", "s"]
frame = pd.DataFrame({f"p{number}": moments.to_period(each) for number, each in enumerate(frequencies)})
for unit in ["s", "ms", "us", "ns"]:
    frame[unit] = pd.to_timedelta(["90min", None, "99h 1s", "120h 5min"]).as_unit(unit)
frame.to_parquet(HERE / "periods.parquet")
frame.to_csv(HERE / "periods.csv", index=False)

sizes = pd.Categorical(["low", "high"], ["low", "high"], ordered=True)
pd.DataFrame({"size": sizes}, pd.RangeIndex(10, 20, 5, name="id")).to_parquet(HERE / "range.parquet")

# The metadata has the form that Spark gives it.
interval = pa.table({"took": [90 * 60 * 10**6]})
with pq.ParquetWriter(HERE / "interval.parquet", interval.schema, store_schema=False) as writer:
    writer.write_table(interval)
    schema = '{"type":"struct","fields":[{"name":"took","type":"interval day to second"}]}'
    writer.add_key_value_metadata({"org.apache.spark.sql.parquet.row.metadata": schema})
