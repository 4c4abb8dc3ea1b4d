import pandas as pd
import pytest

from neurosculpt import InputError, InputWarning
from neurosculpt.io.tables._cell_lists import read_cell_list


def test_paths_are_relative_to_the_list_and_further_columns_stay(tmp_path):
    path = tmp_path / "study" / "cells.csv"
    path.parent.mkdir()
    path.write_text("Morphology;Spines;Group;age\na.swc;a.txt;old;24\n../b.swc;;young;8\n")
    table = read_cell_list(path)
    assert table["morphology"].tolist() == [str(path.parent / "a.swc"), str(tmp_path / "b.swc")]
    assert table["spines"].tolist() == [str(path.parent / "a.txt"), None]
    assert table["group"].tolist() == ["old", "young"]
    assert table["age"].tolist() == [24, 8]


def test_a_dataframe_is_relative_to_the_working_folder_and_is_not_changed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "traced").mkdir()
    (tmp_path / "traced" / "a.swc").touch()
    given = pd.DataFrame({"morphology": ["traced\\a.swc"]})
    row = read_cell_list(given).iloc[0]
    assert row.to_dict() == {
        "morphology": str(tmp_path / "traced" / "a.swc"),
        "spines": None,
        "group": None,
    }
    assert given.to_dict("list") == {"morphology": ["traced\\a.swc"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("morphology,group\na.swc,old\n,young\n", "line 3 names no morphology"),
        ("spines,group\na.txt,old\n", "no column morphology"),
        ("morphology,group\n", "empty"),
    ],
)
def test_bad_lists_are_explained(tmp_path, text, message):
    (tmp_path / "cells.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_cell_list(tmp_path / "cells.csv")


def test_groups_that_differ_only_in_letter_case_are_one():
    table = pd.DataFrame({"morphology": list("abc"), "group": ["Old", "young", "OLD"]})
    with pytest.warns(InputWarning, match="'OLD' as 'Old'"):
        assert read_cell_list(table)["group"].tolist() == ["Old", "young", "Old"]
