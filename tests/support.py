"""Simulated cells and ways to run the product, for all the tests."""

import contextlib
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from neurosculpt.arbor._arbor import make_arbor

ROOT = Path(__file__).parents[1]
NRNIV = shutil.which("nrniv", path=Path(sys.executable).parent)


def random_arbor(seed, sections=14, mid_section=False):
    """A simulated cell: a soma, an apical stem, basal stems, and forks of two or more children."""
    rng = np.random.default_rng(seed)
    parent, attach, region = [-1], [0.0], ["soma"]
    points = [np.array([[-5.0, 0, 0, 10], [5.0, 0, 0, 10]])]
    for index in range(1, sections + 1):
        above = 0 if index <= 2 else int(rng.integers(max(0, index - 6), index))
        heading = rng.normal(size=3)
        heading /= np.linalg.norm(heading)
        if above == 0:
            at, first = 0.5, np.append(6 * heading, 2.0)
            region.append("apical" if index == 1 else "basal")
        else:
            at = float(rng.uniform(0.1, 0.9)) if mid_section and rng.random() < 0.4 else 1.0
            steps = np.linalg.norm(np.diff(points[above][:, :3], axis=0), axis=1)
            arc = np.append(0, steps.cumsum())
            first = np.array([np.interp(at * arc[-1], arc, column) for column in points[above].T])
            heading = heading + first[:3] / np.linalg.norm(first[:3])
            region.append(region[above])
        count = int(rng.integers(2, 7))
        xyz = first[:3] + np.cumsum(7 * heading + 4 * rng.normal(size=(count, 3)), axis=0)
        diam = np.maximum(first[3] * np.linspace(0.9, 0.7, count), 0.3)
        points.append(np.vstack([first, np.column_stack([xyz, diam])]))
        parent.append(above)
        attach.append(at)
    stems = {"soma": "soma", "basal": "dend", "apical": "apic"}
    names = [f"{stems[kind]}[{region[:index].count(kind)}]" for index, kind in enumerate(region)]
    return make_arbor(names, parent, attach, region, points)


def random_cell(seed, sections=14, mid_section=False):
    """`random_arbor` as a live passive cell."""
    from neurosculpt.cell.building._passive import cell_from_arbor

    return cell_from_arbor(random_arbor(seed, sections, mid_section), "simulated")


def command(*arguments):
    """Run the command line in this process: exit status, standard output and standard error."""
    from neurosculpt.cli import main

    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            return stop.code, out.getvalue(), err.getvalue()


def run_python(*arguments, cwd=None, timeout=600, **environment):
    """Run Python in a child process, for what could crash. It must succeed; returns its output."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        timeout=timeout,
        env={**os.environ, "PYTHONPATH": str(ROOT), **environment},
    )
    assert done.returncode == 0, f"exit status {done.returncode}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def nrniv(script, cwd):
    """Run HOC text, or a file, in NEURON's own program: standard output and error."""
    if NRNIV is None:
        pytest.skip("nrniv is not beside this Python")
    if not isinstance(script, Path):
        (cwd / "script.hoc").write_text(script)
        script = cwd / "script.hoc"
    done = subprocess.run(
        [NRNIV, "-nobanner", "-nogui", script],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        cwd=cwd,
        timeout=600,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
    )
    return done.stdout, done.stderr
