import pytest

from neurosculpt import InputError
from neurosculpt.arbor._names import matching
from tests.io.samples import changed, read, swc, totals

UNLABELLED = swc(changed(1, dict.fromkeys(range(2, 8), 3)))


@pytest.mark.parametrize(
    ("apical", "lengths"),
    [(None, (0, 98)), ("all", (98, 0)), ("longest", (65, 33)), ("dend[3]", (33, 65))],
)
def test_apical_relabels_whole_subtrees_and_renames_them(tmp_path, apical, lengths):
    arbor = read(tmp_path, UNLABELLED, apical=apical)[0]
    assert totals(arbor)[:2] == lengths
    assert [name.startswith("apic") for name in arbor.names] == list(arbor.region == "apical")


def test_apical_overrides_the_labels(tmp_path):
    assert totals(read(tmp_path, swc(), apical="dend")[0])[:2] == (33, 65)


@pytest.mark.parametrize(
    ("pattern", "found"),
    [
        ("d1", [0, 1]),
        ("d1[1]", [1]),
        ("d1*", [0, 1, 2]),
        ("d[12]", []),
        ("0$|tuf", [2, 3]),
        ("(", []),
    ],
)
def test_patterns(pattern, found):
    assert matching(["c.d1[0]", "c.d1[1]", "c.d10", "tuft"], pattern).nonzero()[0].tolist() == found


@pytest.mark.parametrize("apical", ["axon", "", 3])
def test_refusals(tmp_path, apical):
    with pytest.raises(InputError, match=f"apical={apical!r}.*'longest'"):
        read(tmp_path, swc(), apical=apical)
