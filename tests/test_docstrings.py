"""`help()` on anything public lists its parameters and its result, and its example runs."""

import dataclasses
import doctest
import inspect
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import neurosculpt as ns

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


def public():
    found = {name: getattr(ns, name) for name in ns.__all__ if name != "clustering"}
    found |= {f"clustering.{name}": getattr(ns.clustering, name) for name in ns.clustering.__all__}
    for name, kind in list(found.items()):
        methods = inspect.getmembers(kind, inspect.isfunction) if inspect.isclass(kind) else ()
        found |= {f"{name}.{each}": method for each, method in methods if each[0] != "_"}
    return found


PUBLIC = public()


def entries(text, heading):
    """The names that a numpydoc section lists."""
    section = re.search(rf"^{heading}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", text, re.M | re.S)
    lines = re.findall(r"^([*\w][*\w, ]*?)(?: :|$)", section[1] if section else "", re.M)
    return {name.strip() for line in lines for name in line.split(",")}


@pytest.mark.parametrize("name", PUBLIC)
def test_parameters_and_results_are_described(name):
    value, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    if inspect.isfunction(value):
        signature = inspect.signature(value)
        named = {n for n, each in signature.parameters.items() if each.kind != each.VAR_KEYWORD}
        described = entries(text, "Parameters")
        assert named - {"self"} <= described
        assert described <= named or len(named) < len(signature.parameters)
        assert signature.return_annotation == "None" or re.search(
            r"^(Returns|Yields)\n-", text, re.M
        )
    elif dataclasses.is_dataclass(value):
        fields = {each.name for each in dataclasses.fields(value) if each.name[0] != "_"}
        assert fields <= entries(text, "Attributes") | entries(text, "Parameters")


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, example_files, tmp_path, monkeypatch, request):
    """An example has `ns`, `np` and `pd`, and the example cell as cell.swc and cell-spines.csv."""
    text = inspect.getdoc(PUBLIC[name])
    if re.search(r"mainen|cluster_gain\(", text.partition(">>>")[2]):
        request.getfixturevalue("compiler")
    monkeypatch.chdir(shutil.copytree(example_files, tmp_path, dirs_exist_ok=True))
    names = {"ns": ns, "np": np, "pd": pd}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert example.examples, "It has no example."
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.DocTestRunner(optionflags=flags).run(example)
    pyplot.close("all")
    assert not outcome.failed
