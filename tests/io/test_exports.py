"""Spine tables as Imaris and Neurolucida Explorer export them."""

import io
import sys
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest

from neurosculpt import InputError
from tests.io.samples import placed

BASES = [(0, 15, 0), (6, 53, 5), (12.5, 0, 0)]
HEADS = [(1, 15, 0), (6, 54, 5), (12.5, 0, 1)]
ABOUT = ["Unit", "Category", "Collection", "Time", "FilamentID", "ID"]


def assert_on_their_bases(spines):
    assert spines.section.tolist() == [1, 2, 4] and spines.x.tolist() == [0.25, 1, 0.5]


def text_of(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def workbook(sheets, suffix):
    buffer = io.BytesIO()
    if suffix == "xlsx":
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name[:31])
            for row in rows:
                sheet.append(row)
    else:
        book = pytest.importorskip("xlwt").Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name[:31])
            for row, values in enumerate(rows):
                for column, value in enumerate(values):
                    sheet.write(row, column, value)
    book.save(buffer)
    return buffer.getvalue()


def statistic(name, values, category="Spine", unit="um", time=1):
    """A sheet of Imaris. Its rows come in an order of their own."""
    headers = [f"{name} {axis}" for axis in "XYZ"] if np.ndim(values) > 1 else [name]
    rows = [
        [
            *np.ravel(value).tolist(),
            unit,
            category,
            "Position",
            time,
            100_000_000,
            510_000_000_000 + index,
        ]
        for index, value in enumerate(values)
    ]
    return [[name], headers + ABOUT, *rows]


def points(kinds, unit="µm", factor=1):
    rows = [[" "], ["Pt Position"], [" ==================== "]]
    rows.append(["Pt Position X", "Pt Position Y", "Pt Position Z", "Type", *ABOUT, ""])
    for kind, places in kinds.items():
        rows += [
            [*np.multiply(p, factor), kind, unit, "Point", "Position", 1, 1, 7, ""] for p in places
        ]
    return text_of(rows)


FORKS = {"Dendrite Beginning": [(0, 5, 0)], "Dendrite Branch": [(0, 45, 0), (20, 0, 0)]}


@pytest.mark.parametrize(
    "text",
    [
        points(FORKS | {"Spine Terminal": HEADS, "Spine Attachment": BASES}),
        points(FORKS | {"Spine Terminal": HEADS, "Spine Branch": HEADS[:1]}),
        points(FORKS | {"spine attachment pt": BASES}).upper().replace(",", ";"),
        text_of(statistic("Spine Attachment Pt Position", BASES)),
        text_of(
            statistic("Position", FORKS["Dendrite Branch"], "Dendrite")
            + statistic("Position", HEADS)[2:]
        ),
    ],
)
def test_imaris_gives_a_row_for_each_spine(tmp_path, text):
    spines, said = placed(tmp_path, text)
    assert_on_their_bases(spines)
    assert set(spines.type) == {"unknown"} and not said


def test_imaris_units_and_time_points(tmp_path):
    assert_on_their_bases(placed(tmp_path, points({"Spine Attachment": BASES}, "nm", 1000))[0])
    later = statistic("Spine Position", BASES, time=2)[2:]
    spines, said = placed(tmp_path, text_of(statistic("Spine Position", HEADS) + later))
    assert len(spines) == 3 and "left out 3 rows of the others" in said
    with pytest.raises(InputError, match="no positions of spines"):
        placed(tmp_path, points(FORKS))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "csv"])
def test_imaris_statistics_are_joined_by_id(tmp_path, suffix):
    lengths = statistic("Spine Length", [1.5, 2.5, 3.5])
    sheets = {
        "Dendrite Position": statistic("Position", [(0, 9, 0)], "Dendrite"),
        "Spine Area": statistic("Spine Area", [4, 5, 6], unit="um^2"),
        "Spine Attachment Pt Position": statistic("Spine Attachment Pt Position", BASES),
        "Spine Length": [lengths[0], ["Value", *ABOUT], *lengths[:1:-1]],
        "Spine Part Max Diameter": statistic("Spine Part Max Diameter Head", [0.5, 0.25]),
    }
    if suffix == "csv":
        sheets["Spine Length"] = lengths
        long = [
            [name, value, *row[-6:]]
            for _, headers, *rows in sheets.values()
            for row in rows
            for name, value in zip(headers[:-6], row, strict=False)
        ]
        data = text_of([["Variable", "Value", *ABOUT], *long])
    else:
        data = workbook(sheets, suffix)
    spines, said = placed(tmp_path, data, f"spines.{suffix}")
    assert_on_their_bases(spines)
    sizes = spines[["length_um", "area_um2", "head_diameter_um"]].to_numpy()
    np.testing.assert_array_equal(sizes, [[1.5, 4, 0.5], [2.5, 5, 0.25], [3.5, 6, np.nan]])
    assert spines.ID[2] == 510_000_000_002 and not said


def packed(place):
    return "({:.2f}, {:.2f}, {:.2f})".format(*place)


DETECTED = [
    [
        "Tree",
        "Spine Type",
        "Total Extent(µm)",
        "Base Coordinate",
        "Head Diameter(µm)",
        "Head Position",
    ],
    *(
        [1, "thin", 1.5, packed(base), 0.5, packed(head)]
        for base, head in zip(BASES, HEADS, strict=True)
    ),
    ["", "", "Average: 1.5", "", "Average: 0.5", ""],
]
SEGMENTS = [["Tree", "Length(µm)", "Tortuosity", "Base Coordinates"], [1, 40, 1, packed((0, 5, 0))]]


@pytest.mark.parametrize("form", ["xlsx", "xls", "tabs", "decimal commas"])
def test_explorers_spine_details(tmp_path, form):
    if form.startswith("xls"):
        data = workbook({"Segment-Dendrites": SEGMENTS, "Spine Details": DETECTED}, form)
    else:
        data = text_of(DETECTED, "\t").replace(".", "." if form == "tabs" else ",")
    spines, said = placed(tmp_path, data)
    assert_on_their_bases(spines)
    row = spines.iloc[0]
    assert (row.type, row.length_um, row.head_diameter_um, row.x_um, said) == (
        "thin",
        1.5,
        0.5,
        1,
        "",
    )


def test_explorers_reports_of_detected_and_placed_spines_are_one_table(tmp_path):
    by_hand = [
        ["Tree", "Type", "Diameter(µm)", "Base Coordinate"],
        [1, "stubby", 0.75, packed(BASES[2])],
    ]
    sheets = {"Spine Details - Automatic (Ext": DETECTED[:3] + DETECTED[4:]}
    sheets |= {"Spine Details - Automatic (Back": DETECTED[:3], "Spine Details - Manual": by_hand}
    spines = placed(tmp_path, workbook(sheets, "xlsx"))[0]
    assert_on_their_bases(spines)
    assert spines.head_diameter_um.tolist() == [0.5, 0.5, 0.75] and spines.type[2] == "stubby"
    with pytest.raises(InputError, match="segments or forks"):
        placed(tmp_path, text_of(SEGMENTS, "\t"))


def test_headers_of_two_words_are_not_split_at_their_blanks(tmp_path):
    rows = [[cell for at, cell in enumerate(row) if at != 2] for row in DETECTED]
    assert_on_their_bases(placed(tmp_path, text_of(rows, "\t"))[0])


def test_a_last_row_of_means_is_no_spine(tmp_path):
    spines, said = placed(tmp_path, "id,x,y,z\n1,1,15,0\n2,1,35,0\nMean,1,25,0\nSD,0,14,0\n")
    assert len(spines) == 2 and "last 2 rows" in said


def test_workbooks_that_are_not_read(tmp_path, monkeypatch):
    with ZipFile(buffer := io.BytesIO(workbook({"a": DETECTED}, "xlsx")), "a") as archive:
        archive.writestr("xl/more.xml", '<!DOCTYPE a [<!ENTITY b "bbbb">]><a>&b;</a>')
    with pytest.raises(InputError, match="entity 'b'"):
        placed(tmp_path, buffer.getvalue())
    monkeypatch.setitem(sys.modules, "xlrd", None)
    with pytest.raises(InputError, match=r"old Excel.*neurosculpt\[formats\]"):
        placed(tmp_path, b"\xd0\xcf\x11\xe0" + bytes(99))
