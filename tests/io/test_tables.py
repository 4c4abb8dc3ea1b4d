import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurosculpt import InputError
from neurosculpt.io._output import write_csv
from neurosculpt.io.tables import _grid
from neurosculpt.io.tables._tables import read_table, where
from tests.io.samples import told, write

COLUMNS = {"name": ("label",), "size_um": ("size", "width")}
CLEAN = "name,size_um,count,on\nné,1.5,1,true\nb c,-0.25,2,false\n"


def table_of(source, **options):
    return read_table(
        source, "size list", columns=COLUMNS, required=("size_um",), numeric=("size_um",), **options
    )


def sizes(folder, text):
    return table_of(write(folder, text, "t.csv")).size_um.tolist()


SPELLINGS = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "cr": CLEAN.replace("\n", "\r"),
    "german": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("true", "WAHR"),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"').replace("-0.25", '"-0,25"'),
    "blanks": '# name  size count on\n  né 1.5 1 true\n "b c"   -0.25 2 false\n',
    "title": 'Name and size of 5" cells\nsize\n\n' + CLEAN,
    "empty rows and columns": "\n,,,,,\n" + "".join(f",{row},\n\n" for row in CLEAN.splitlines()),
    "spaces and case": CLEAN.replace("name,size_um", "LABEL,Width (µm)").replace(",", " , "),
    "repeated header": CLEAN.replace("true\n", "true\nname,size_um,count,on\n# second day\n"),
    "row of units": CLEAN.replace("size_um,count,on\n", "size,count,on\n,[nm],-,\n")
    .replace("1.5", "1500")
    .replace("-0.25", "-250"),
    "comment like a header": "# name, size, count, state\n" + CLEAN,
    "comment under a repeated header": CLEAN.replace("on\n", "on\n# first\n").replace(
        "true\n", "true\nname,size_um,count,on\n"
    ),
    "typographic minus": CLEAN.replace("-", "−"),
    "total": CLEAN + "Total,1.25,3,\n",
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_the_same_table(tmp_path, name):
    table, said = told(table_of, write(tmp_path, SPELLINGS[name], "t.csv"))
    expected = {
        "name": ["né", "b c"],
        "size_um": [1.5, -0.25],
        "count": [1, 2],
        "on": [True, False],
    }
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected))
    assert bool(said) == (name in ("cp1252", "row of units", "total"))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for title in ("first", "second"):
        sheet = book.create_sheet(title)
        for row in (["Sizes"], [], [None, "Name", "Size"], [None, "a", 1.234], [None, "b", "2.5 "]):
            sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    table, said = told(table_of, tmp_path / "t.xlsx")
    assert table.to_dict("list") == {"name": ["a", "b"], "size_um": [1.234, 2.5]}
    assert where(table, 1).endswith("t.xlsx, row 5") and "read the sheet 'first'" in said


def test_rows_are_named_as_the_user_sees_them(tmp_path):
    table = table_of(write(tmp_path, 'Title\nLabel,Size\n"a\nb",1\n\nc,2\n', "t.csv"))
    assert where(table, 1).endswith("t.csv, line 6") and where(table[1:], 0) == where(table, 1)
    assert table.attrs["headers"] == {"name": "Label", "size_um": "Size"}


def test_a_dataframe_is_left_as_it_was():
    frame = pd.DataFrame({"Mine": [1.234, "2,5", None], "size": [(1,), 2, 3]}, index=[9, 9, 4])
    before = frame.copy()
    table = table_of(frame, rename={"size_um": "mine"})
    assert table.size_um.tolist() == pytest.approx([1.234, 2.5, np.nan], nan_ok=True)
    assert table["size"].tolist() == [(1,), 2, 3] and where(table, 2) == "the size list, row 3"
    assert frame.equals(before) and not frame.attrs


def test_missing_values_and_thousands(tmp_path):
    assert np.isnan(sizes(tmp_path, "name,size\na,N/A\nb,-1.#IND00\nc,\nd,#N/A\ne\n")).all()
    assert sizes(tmp_path, "size\n1,5\n1.234,5\n1 000\n2,125\n") == [1.5, 1234.5, 1000, 2.125]
    assert sizes(tmp_path, "name\tsize\na\t1,234\nb\t0.5\n") == [1234, 0.5]
    assert sizes(tmp_path, "name;size\na;1,234\n") == [1.234]


def test_labels_stay_labels(tmp_path):
    table = table_of(write(tmp_path, "name,size,code,lot\nNA,1,007,1_0\n1,2,8,2_0\n", "t.csv"))
    assert table[["name", "code", "lot"]].to_numpy().tolist() == [
        ["NA", "007", "1_0"],
        ["1", "8", "2_0"],
    ]


@given(
    st.lists(st.floats(-1e12, 1e12), min_size=1), st.sampled_from(["=1+1", "-a", 'a,"b";c', "#3"])
)
def test_written_tables_come_back_exactly(tmp_path, values, name):
    frame = pd.DataFrame({"name": name, "size_um": values})
    write_csv(frame, tmp_path / "t.csv")
    assert table_of(tmp_path / "t.csv").to_dict("list") == frame.to_dict("list")


BROKEN = {
    "line 2: '1,234' in column size is ambiguous": "name\tsize\na\t1,234\n",
    "line 3: '1.234' in column size is ambiguous": "name;size\na;1,5\nb;1.234\n",
    "line 2: 3 values under 2 headers.*decimal commas": "name,size\na,1,5\n",
    "line 3: 1 value under 2 headers": "name size\na 1\n2\n",
    "line 2: '#DIV/0!' in column size is not a number": "name,size\na,#DIV/0!\n",
    "line 2: size is infinite": "name,size\na,1e999\n",
    "line 2: a quotation mark is never closed": 'size,name\n1,"a\n2,b\n',
    "two columns that could be size_um": "Size,SIZE\n1,2\n",
    "no column size_um.*headers are: name, girth": "name,girth\na,1\n",
    "empty but for its headers": "name,size\n",
    "not a readable .xls": b"\xd0\xcf\x11\xe0\xa1\xb1",
    "not a readable .xlsx": b"PK\x03\x04broken",
}


@pytest.mark.parametrize("words", BROKEN)
def test_broken_tables_are_refused_with_the_cause(tmp_path, words):
    with pytest.raises(InputError, match=f"t.csv.*{words}"):
        sizes(tmp_path, BROKEN[words])


def test_bad_arguments_and_the_limit(tmp_path, monkeypatch):
    path = write(tmp_path, CLEAN, "t.csv")
    for rename, words in (
        ({"size_um": "girth"}, "no column 'girth', which columns= gives"),
        ({"girth": "size_um"}, "unknown key 'girth'"),
        (["size"], "not a dictionary"),
    ):
        with pytest.raises(InputError, match=words):
            table_of(path, rename=rename)
    with pytest.raises(InputError, match="path or a DataFrame, not list"):
        table_of([1])
    monkeypatch.setattr(_grid, "MAX_ROWS", 1)
    with pytest.raises(InputError, match="over the limit"):
        table_of(path)
