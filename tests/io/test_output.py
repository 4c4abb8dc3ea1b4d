import os
from contextlib import contextmanager
from pathlib import Path

import morphio
import pandas as pd
import pytest

import neurosculpt as ns
from neurosculpt import InputError
from neurosculpt.cli._remodeling import save_cell
from neurosculpt.io._output import whole_file, whole_files, write_csv
from neurosculpt.io.tables._tables import read_table
from tests.io.samples import told
from tests.support import random_cell

TABLE = pd.DataFrame({"a": [1]})
posix = pytest.mark.skipif(os.name != "posix", reason="needs links and named pipes")


@posix
def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "link.csv").symlink_to("real.csv")
    write_csv(TABLE, tmp_path / "link.csv")
    assert (tmp_path / "link.csv").is_symlink() and (tmp_path / "real.csv").read_text() == "a\n1\n"


@posix
def test_a_pipe_gets_the_table_and_is_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_csv(TABLE, pipe)
        assert reader.read() == b"a\n1\n" and pipe.is_fifo()


def test_a_read_only_file_is_kept(tmp_path, monkeypatch):
    (kept := tmp_path / "kept.csv").write_text("old")
    # Permissions do not bind the administrator, who may be running the tests.
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(InputError, match="read-only"):
        write_csv(TABLE, kept)
    assert kept.read_text() == "old"


def test_a_tilde_is_the_home_folder_as_it_is_for_inputs(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    write_csv(TABLE, "~/table.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["table.csv"]
    with pytest.raises(InputError, match="is an input"):
        write_csv(TABLE, tmp_path / "table.csv", ["~/table.csv"])


@posix
def test_a_link_can_be_replaced_instead(tmp_path):
    (theirs := tmp_path / "thesis.txt").write_text("mine")
    for name, target in (("a.csv", theirs), ("b.csv", tmp_path), ("c.csv", tmp_path / "none")):
        (link := tmp_path / name).symlink_to(target)
        write_csv(TABLE, link, follow_links=False)
        assert not link.is_symlink() and link.read_text() == "a\n1\n"
    assert theirs.read_text() == "mine" and not (tmp_path / "none").exists()


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_permissions(tmp_path, mode):
    (path := tmp_path / "table.csv").write_text("old")
    path.chmod(mode)
    with whole_file(path) as draft:
        draft.write_text("new")
        assert draft.stat().st_mode & 0o777 == 0o600
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", mode)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@contextmanager
def room_for(size):
    """As on a full disk, a file cannot grow beyond this size."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("name", ["cell.swc", "cell.asc", "cell.h5", "link.swc"])
@pytest.mark.parametrize("room", [1000, 30_000])
def test_a_full_disk_costs_neither_the_cell_nor_its_spines(tmp_path, name, room):
    cell = random_cell(1)
    ns.add_spines(cell, 1, seed=1)
    if name == "link.swc":
        (tmp_path / name).symlink_to("cell.swc")
    for each in (name, "spines.csv"):
        (tmp_path / each).write_text("old")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="Cannot write"), room_for(room):
        cell.save(tmp_path / name, tmp_path / "spines.csv")
    assert contents(tmp_path) == before


def test_an_h5_file_that_comes_out_short_is_noticed(tmp_path, monkeypatch):
    write = morphio.mut.Morphology.write

    def write_half(cell, path):
        write(cell, path)
        os.truncate(path, path.stat().st_size // 2)

    monkeypatch.setattr(morphio.mut.Morphology, "write", write_half)
    with pytest.raises(InputError, match="incomplete"):
        random_cell(1).save(tmp_path / "cell.h5")
    assert not contents(tmp_path)


@pytest.mark.parametrize("failure", [PermissionError(13, "in use"), KeyboardInterrupt()])
def test_files_are_put_back_if_a_later_one_cannot_be_replaced(tmp_path, monkeypatch, failure):
    paths, rename = [tmp_path / name for name in ("old", "new", "last")], Path.replace
    for path in paths[::2]:
        path.write_text("old")

    def all_but_last(draft, target):
        if target == paths[-1]:
            raise failure
        return rename(draft, target)

    monkeypatch.setattr(Path, "replace", all_but_last)
    with pytest.raises((InputError, KeyboardInterrupt)), whole_files(paths) as drafts:
        for draft in drafts:
            draft.write_text("new")
    assert contents(tmp_path) == {"old": b"old", "last": b"old"}


def test_spines_left_from_an_earlier_cell_are_pointed_out(tmp_path):
    (tmp_path / "new-spines.csv").write_text("old")
    assert "does not belong" in told(save_cell, random_cell(1), tmp_path / "new.swc")[1]


def test_what_is_guarded_from_spreadsheets_comes_back_as_it_was(tmp_path):
    table = pd.DataFrame({"@n": ["=1", "'@x", "'tis"], "-d": [1, 2, 3], "'=e": ["+", "a", "b"]})
    write_csv(table, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().startswith("'@n,'-d,''=e\n'=1,")
    again = read_table(tmp_path / "t.csv", "table", columns={"'=e": ()})
    assert again.to_dict("list") == table.to_dict("list")
