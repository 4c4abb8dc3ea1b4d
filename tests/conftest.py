import gc
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# The many child processes would each compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("MPLBACKEND", "Agg")
os.environ.setdefault("NEURON_MODULE_OPTIONS", "-nogui")
# Keeps the compiled synapse out of the user's own cache.
os.environ.setdefault("NEUROSCULPT_CACHE", str(Path(__file__).parents[1] / "build" / "cache"))

settings.register_profile(
    "quick",
    max_examples=25,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="module", autouse=True)
def no_cells_left_over():
    """NEURON simulates every section that exists, so another module's would slow this one's.

    What survives is mostly numba's compiler, which later collections need not search again.
    """
    gc.unfreeze()
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def reference():
    """The folder of real cells and independent answers."""
    folder = os.environ.get("NEUROSCULPT_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("NEUROSCULPT_REFERENCE_DATA does not name a folder of reference data")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def compiler():
    """For tests of the synapse, which alone needs one."""
    if not all(map(shutil.which, ("c++", "make", "perl"))):
        pytest.skip("compiling the synapse needs a C++ compiler, make and perl")


@pytest.fixture(scope="session")
def example_files(tmp_path_factory):
    """A folder with the example cell as cell.swc and cell-spines.csv."""
    import neurosculpt as ns

    folder = tmp_path_factory.mktemp("example")
    ns.example().save(folder / "cell.swc", folder / "cell-spines.csv")
    return folder
