"""The MOD files that ship with the package: compiled on first use, kept in the user's cache."""

from __future__ import annotations

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path

import platformdirs
from neuron import h

from neurosculpt._errors import InputError, warn
from neurosculpt._shipped_files import shipped
from neurosculpt._types import HocObject
from neurosculpt.io import whole_file

_SYNAPSE = "NeurosculptAmpaNmda"
_LIBRARY = {"win32": "nrnmech.dll", "darwin": "libnrnmech.dylib"}.get(sys.platform, "libnrnmech.so")
_WHAT_TO_INSTALL = (
    "It needs a C/C++ compiler, make and perl: `sudo apt install build-essential` on Debian or "
    "Ubuntu, `sudo dnf install gcc-c++ make perl` on Fedora, `xcode-select --install` on macOS. "
    "Everything else in neurosculpt works without them."
)


def synapse_class() -> HocObject:
    """The point process of `mod/ampa_nmda.mod`, compiled and loaded if it is not there yet."""
    if not hasattr(h, _SYNAPSE):
        library = cached_library()
        # A cached file that does not load is built anew.
        if not (library.is_file() and _load(library)):
            _build_and_load(library)
    return getattr(h, _SYNAPSE)


def cached_library() -> Path:
    """Where the library belongs. It fits only one installation of NEURON and one MOD text."""
    installation = [h.nrnversion(), h.neuronhome(), sys.platform, platform.machine()]
    digest = hashlib.sha256("\n".join(installation).encode())
    for source in _sources():
        digest.update(source.read_bytes())
    cache = os.environ.get("NEUROSCULPT_CACHE") or platformdirs.user_cache_dir("neurosculpt")
    return Path(cache).absolute() / "mechanisms" / digest.hexdigest()[:16] / _LIBRARY


def find_nrnivmodl() -> Path:
    """The `nrnivmodl` of the NEURON that is running, which need not be the one on PATH."""
    folders = []
    with suppress(metadata.PackageNotFoundError):
        # A wheel's script sets up the environment that the one in its `.data` folder needs.
        folders += [
            Path(file.locate()).parent
            for file in metadata.files("neuron") or ()
            if file.name == "nrnivmodl" and ".data" not in file.parts
        ]
    home = Path(h.neuronhome())
    folders += [Path(sysconfig.get_path("scripts")), home / "bin", home.parent.parent / "bin"]
    found = shutil.which(
        "nrnivmodl", path=os.pathsep.join([*map(str, folders), *os.get_exec_path()])
    )
    if found is None:
        raise InputError(
            "NEURON's nrnivmodl, which compiles the synapse, was not found; put its folder on "
            "PATH, or install NEURON again with `pip install --force-reinstall neuron`."
        )
    return Path(os.path.normpath(found))


def _sources() -> list[Path]:
    sources = sorted(shipped("mod").glob("*.mod"))
    if not sources:
        raise InputError(f"There is no MOD file in {shipped('mod')}; install neurosculpt again.")
    return sources


def _load(library: Path) -> bool:
    return bool(h.nrn_load_dll(library.as_posix())) and hasattr(h, _SYNAPSE)


def _build_and_load(library: Path) -> None:
    """Build in a folder of this process's own, and put the result in the cache in one step.

    Processes that do so at once need no lock: each finds either a whole library or none.
    """
    with tempfile.TemporaryDirectory(prefix="neurosculpt-", ignore_cleanup_errors=True) as folder:
        built = _compile(Path(folder))
        try:
            with whole_file(library) as draft:
                shutil.copy(built, draft)
        except InputError:
            warn(
                f"The compiled synapse cannot be kept in {library.parent}, so every session will "
                "compile it again. Set NEUROSCULPT_CACHE to a folder that you can write to."
            )
        # Either place may be mounted so that nothing in it can be run.
        if not ((library.is_file() and _load(library)) or _load(built)):
            raise InputError(
                f"The synapse was compiled by {find_nrnivmodl()}, but NEURON {h.nrnversion(0)} "
                "cannot load it. Check that both belong to the same installation."
            )


def _compile(folder: Path) -> Path:
    for source in _sources():
        shutil.copyfile(source, folder / source.name)
    program = find_nrnivmodl()
    # An environment that is not activated may hold the compiler too.
    path = os.pathsep.join([*os.get_exec_path(), str(program.parent)])
    try:
        done = subprocess.run(
            [program],
            cwd=folder,
            env={**os.environ, "PATH": path},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise InputError(f"{program} cannot be run ({error}); install NEURON again.") from error
    built = sorted(folder.rglob(_LIBRARY))
    if done.returncode or not built:
        raise InputError(
            f"The synapse could not be compiled ({_reason(done.stdout)}). {_WHAT_TO_INSTALL}"
        )
    return built[0]


def _reason(log: str) -> str:
    """The first line of nrnivmodl's output that tells of a failure, or else the last."""
    lines = [line.strip() for line in log.splitlines() if line.strip()] or ["no output"]
    signs = ("not found", "no such file", "error")
    telling = [line for line in lines if any(sign in line.lower() for sign in signs)]
    return (telling or lines[-1:])[0][:200]
