"""The manual's code runs, its links lead somewhere, and its reference names all that is public."""

import inspect
import re
import shutil

import pytest

import neurosculpt as ns
from tests.support import ROOT, command, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|console|hoc)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# The calls that compile a mechanism. Drive does so unless the page turns NMDA off.
COMPILED = re.compile(
    r"cluster_gain\(|clusters gain|mainen-1996|\A(?!.*nmda\W+[Ff]alse).*synaptic.drive", re.DOTALL
)
PRELUDE = """
import shlex
from neuron import h
from tests.support import command

def console(line):
    status, _, errors = command(*shlex.split(line))
    assert status == 0, errors

def hoc(text):
    with open("block.hoc", "w") as file:
        file.write(text)
    assert h.load_file(1, "block.hoc")
"""


def script(page):
    parts = []
    for kind, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind == "python":
            parts.append(text)
        elif kind == "hoc":
            parts.append(f"hoc({text!r})")
        else:
            lines = re.findall(r"^\$ neurosculpt (.*)", text.replace("\\\n", ""), re.MULTILINE)
            parts += [f"console({line!r})" for line in lines]
    return "\n".join(parts)


def name(page):
    return page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/")


@pytest.mark.parametrize("page", [page for page in PAGES if script(page)], ids=name)
def test_every_code_block_runs(page, example_files, tmp_path, request):
    if COMPILED.search(script(page)):
        request.getfixturevalue("compiler")
    shutil.copytree(example_files, tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text(f"{PRELUDE}{script(page)}\nprint('end')", encoding="utf-8")
    assert run_python("page.py", cwd=tmp_path).endswith("end\n")


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_reference_has_every_public_name_once():
    text = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    public = [
        f"{package.__name__}.{name}"
        for package in (ns, ns.clustering)
        for name in package.__all__
        if not inspect.ismodule(getattr(package, name))
    ]
    assert sorted(re.findall(r"^::: (\S+)", text, re.MULTILINE)) == sorted(public)


def test_the_reference_has_every_command():
    text = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    for group in ([], ["clusters"]):
        listing = command(*group, "--help")[1].partition("Commands:")[2]
        for name in re.findall(r"^  (\S+)", listing, re.MULTILINE):
            assert f"`{' '.join([*group, name])} " in text


def test_the_navigation_and_the_front_page_have_every_page():
    pages = sorted(page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:])
    navigation = (ROOT / "mkdocs.yml").read_text(encoding="utf-8").partition("\nnav:")[2]
    assert sorted(re.findall(r"\S+\.md$", navigation, re.MULTILINE)) == pages
    front = (ROOT / "docs/index.md").read_text(encoding="utf-8")
    assert sorted({"index.md", *re.findall(r"\]\((\S+\.md)\)", front)}) == pages
