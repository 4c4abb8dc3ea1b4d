from concurrent.futures import ThreadPoolExecutor

from tests.support import run_python

LOAD = """
from neurosculpt.cell.live._compiling import synapse_class
from neuron import h
section = h.Section()
print(synapse_class()(section(0.5)).ampa_decay)
"""
# The system's folders only, as when the environment is not activated.
PLAIN_PATH = "/usr/bin:/bin"
NO_COMPILER = {"CC": "no-such-compiler", "CXX": "no-such-compiler"}


def test_two_processes_compile_at_once_and_a_third_needs_no_compiler(tmp_path, compiler):
    cache = tmp_path / "a cache"

    def load(**environment):
        return run_python(
            "-c", LOAD, cwd=tmp_path, NEUROSCULPT_CACHE=str(cache), PATH=PLAIN_PATH, **environment
        )

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda _: load(), range(2))) == ["1.8\n"] * 2
    libraries = list(tmp_path.rglob("*nrnmech*.so"))
    assert 1 <= len(libraries) <= 2 and load(**NO_COMPILER) == "1.8\n"
    for library in libraries:
        library.write_text("damaged")
    assert load().endswith("1.8\n")
    assert max(each.stat().st_size for each in tmp_path.rglob("*nrnmech*.so")) > 1000


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path, compiler):
    (tmp_path / "file").touch()
    script = f"import warnings; warnings.showwarning = lambda text, *_: print(text)\n{LOAD}"
    output = run_python("-c", script, cwd=tmp_path, NEUROSCULPT_CACHE=str(tmp_path / "file"))
    assert "Set NEUROSCULPT_CACHE" in output
    assert output.endswith("1.8\n")


def test_without_a_compiler_the_error_says_what_to_install_and_the_rest_works(tmp_path, compiler):
    script = """
import neurosculpt as ns
from neurosculpt.cell.live._compiling import synapse_class
from tests.support import random_cell
try:
    synapse_class()
except ns.InputError as error:
    print(error)
print(ns.input_resistance(random_cell(0)) > 0)
"""
    output = run_python("-c", script, cwd=tmp_path, NEUROSCULPT_CACHE=str(tmp_path), **NO_COMPILER)
    assert "no-such-compiler" in output
    assert "apt install build-essential" in output
    assert output.endswith("True\n")
    assert not list(tmp_path.iterdir())
