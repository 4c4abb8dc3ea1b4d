import ast
import importlib

import neurosculpt as ns
from tests.support import ROOT, command, run_python


def test_importing_the_package_and_asking_for_help_load_nothing_heavy():
    script = """
import sys
from neurosculpt.cli import main
try:
    main(["--help"])
finally:
    print(sorted({"numpy", "pandas", "neuron", "numba", "matplotlib"} & set(sys.modules)))
"""
    assert run_python("-c", script).endswith("[]\n")


def modules():
    return {path: ast.parse(path.read_text()) for path in (ROOT / "neurosculpt").rglob("*.py")}


def test_every_name_of_every_interface_exists_and_is_not_hidden_by_a_subpackage():
    for path in (ROOT / "neurosculpt").rglob("__init__.py"):
        package = importlib.import_module(".".join(path.parent.relative_to(ROOT).parts))
        for name in getattr(package, "__all__", ()):
            assert hasattr(package, name)
            assert name == "clustering" or not (path.parent / name).is_dir(), name


def test_packages_are_reached_only_through_their_interfaces():
    """A module may import the private modules of its own package, and of those around it."""
    for path, tree in modules().items():
        for line in ast.walk(tree):
            if isinstance(line, ast.ImportFrom) and "._" in line.module:
                home = ROOT.joinpath(*line.module.partition("._")[0].split("."))
                assert home in path.parents, f"{path} imports {line.module}"


def test_nothing_outside_the_cell_package_touches_a_cell_s_private_state():
    cell = ns.example()
    private = {name for name in dir(cell) if name[0] == "_" and name[1] != "_"} - {"_inputs"}
    for path, tree in modules().items():
        if ROOT / "neurosculpt/cell" not in path.parents:
            uses = [node for node in ast.walk(tree) if isinstance(node, ast.Attribute)]
            touched = {n.attr for n in uses if ast.unparse(n.value) != "self"} & private
            assert not touched and "cell._inputs" not in path.read_text(), path


def test_every_module_is_private():
    names = [path.relative_to(ROOT).parts[1:] for path in (ROOT / "neurosculpt").rglob("*.py")]
    assert [parts for parts in names if not any(part.startswith("_") for part in parts)] == []


def test_the_version_is_the_same_everywhere():
    assert command("--version")[1] == f"neurosculpt {ns.__version__}\n"
    assert f"version: {ns.__version__}\n" in (ROOT / "CITATION.cff").read_text()
