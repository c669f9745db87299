"""Errors and number formats in workbooks are used or refused, and never lost."""

import io
import sys
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
import xlsxwriter

import orbitloom as ol
from tests.inputs.writing import ods, zipped

OLD_WORKBOOK = Path(__file__).parent / "files/places/formats.xls"


def formatted(code, value, column="lat"):
    """The second sheet holds the point, so that sheets must be told apart."""
    row = {"lat": 1, "lon": 2, "height": 3, "weight": 4} | {column: value}
    with xlsxwriter.Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet().write(2, 1, "=1/0", None, "#DIV/0!")
        sheet = book.add_worksheet()
        sheet.write_row(1, 1, list(row))
        for index, (heading, cell) in enumerate(row.items(), 1):
            sheet.write(2, index, cell, book.add_format({"num_format": code * (heading == column)}))
    return data.getvalue()


@pytest.mark.parametrize(
    ("code", "value", "lat_deg"),
    [
        ('0.0"°S"', 33.456, -33.456),
        (r"0.00\°\ \S", 33.45, -33.45),
        ('"S "0.00', 33.45, -33.45),
        ('General" Sur"', 33.45, -33.45),
        ("-0.00", 33.45, -33.45),
        ('0.00"°N";0.00"°S"', -33.45, -33.45),
        ('0.00"°N";0.00"°S"', 33.45, 33.45),
        ('0.00"°S";0.00"°N"', -33.45, 33.45),
        ('[<0][Red]0.0"S";0.0"N"', -33.45, -33.45),
        ('0.00"°N"', -33.45, -33.45),
        ('0.00"°";[Red](0.00"°")', -33.45, -33.45),
        ("0.00E+00", 33.45, 33.45),
        ('_-* #,##0.00_-;\\-* #,##0.00_-;_-* "-"??_-;_-@_-', -33.45, -33.45),
        ('[h]"°"mm"\'"ss\\"\\S', timedelta(hours=33.45), -33.45),
        ('[h]"d"mm"m"ss"s"', timedelta(hours=33.45), 33.45),
    ],
)
def test_a_format_gives_the_hemisphere_once(saved, code, value, lat_deg):
    assert ol.read_points(saved(formatted(code, value)))[0].lat_deg == pytest.approx(lat_deg)


@pytest.mark.parametrize(
    ("code", "value", "cause"),
    [
        ('0.00"°S"', -33.45, "both a minus sign and a hemisphere"),
        ('0.00"°W"', 33.45, "swapped"),
        ('00"°"00"\'"', 45, "shown as"),
    ],
)
def test_a_format_that_leaves_doubt_is_refused(saved, code, value, cause):
    with pytest.raises(ol.InputError, match=f"row 3: the latitude .*{cause}"):
        ol.read_points(saved(formatted(code, value)))


def test_a_format_gives_a_heights_unit_and_leaves_a_weight_alone(saved):
    assert ol.read_points(saved(formatted('0" ft"', 100, "height")))[0].height_m == 30.48
    assert ol.read_points(saved(formatted('0,," m"', 5e6, "weight")))[0].weight == 5e6


def test_a_formula_that_was_never_worked_out_is_not_an_empty_cell(saved):
    with zipfile.ZipFile(io.BytesIO(formatted("", "=1+1", "height"))) as book:
        parts = {
            name: book.read(name).replace(b"</f><v>0</v>", b"</f><v/>") for name in book.namelist()
        }
    with pytest.raises(ol.InputError, match="cell D3: the height is the error '#UNCALCULATED!'"):
        ol.read_points(saved(zipped(parts)))


def ods_cell(shown, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"


def ods_sheet(*cells):
    rows = ("".join(map(ods_cell, ("lat", "lon", "mask_deg"))), "".join(cells))
    blank = '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
    return ods(blank + "".join(f"<table:table-row>{row}</table:table-row>" for row in rows))


def test_opendocument_formats_and_errors(saved):
    place = [
        ods_cell(shown, f'office:value-type="float" office:value="{value}"')
        for shown, value in (("33,5°S", 33.45), ("70,7°W", -70.67))
    ]
    assert ol.read_points(saved(ods_sheet(*place))) == (ol.Point(lat_deg=-33.45, lon_deg=-70.67),)
    error = (
        'table:formula="of:=#REF!" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"'
    )
    with pytest.raises(ol.InputError, match="cell C4: the elevation mask is the error '#REF!'"):
        ol.read_points(saved(ods_sheet(*place, ods_cell("#REF!", error))))


def test_old_workbooks_formats_and_errors():
    pytest.importorskip("xlrd")
    (point,) = ol.read_points(OLD_WORKBOOK)
    assert (point.lat_deg, point.lon_deg) == (-33.45, -70.67)
    with pytest.raises(ol.InputError, match="cell E2: the weight is the error '#REF!'"):
        ol.read_points(OLD_WORKBOOK, weight_column="people")


def test_cells_that_cannot_be_checked_bring_a_warning(monkeypatch):
    monkeypatch.setitem(sys.modules, "xlrd", None)
    with pytest.warns(ol.OrbitloomWarning, match="cells_unchecked"):
        ol.read_points(OLD_WORKBOOK)
