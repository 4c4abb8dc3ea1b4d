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
from contextlib import chdir, suppress
from importlib import metadata
from pathlib import Path

import platformdirs
from neuron import h

from neurosculpt._errors import InputError, warn
from neurosculpt._shipped_files import shipped
from neurosculpt._types import HocObject
from neurosculpt.io import whole_file

# All of our mechanisms' names start so, and no user's will.
OWN_PREFIX = "neurosculpt_"
_SYNAPSE = "NeurosculptAmpaNmda"
# Each library's MOD files, and a name by which HOC shows that it is loaded.
_SETS = {"synapse": ("ampa_nmda.mod", _SYNAPSE), "membrane": ("mainen_*.mod", "neurosculpt_na")}
_LIBRARY = {"win32": "nrnmech.dll", "darwin": "libnrnmech.dylib"}.get(sys.platform, "libnrnmech.so")
_WHAT_TO_INSTALL = (
    "It needs a C/C++ compiler, make and perl: `sudo apt install build-essential` on Debian or "
    "Ubuntu, `sudo dnf install gcc-c++ make perl` on Fedora, `xcode-select --install` on macOS. "
    "Only the membrane 'mainen-1996' and NMDA synapses need them."
)


def synapse_class() -> HocObject:
    """The point process of `mod/ampa_nmda.mod`."""
    load_mechanisms("synapse")
    return getattr(h, _SYNAPSE)


def load_mechanisms(kind: str) -> None:
    """Load the "synapse" or the "membrane", and compile it first if the cache has no sound copy."""
    if not h.name_declared(_SETS[kind][1]) and not any(_load(each, kind) for each in _sound(kind)):
        _build_and_load(kind)


def cache_folder(kind: str) -> Path:
    """Where a library belongs. It fits only one installation of NEURON and one MOD text."""
    installation = [h.nrnversion(), h.neuronhome(), sys.platform, platform.machine()]
    digest = hashlib.sha256("\n".join(installation).encode(errors="replace"))
    for source in _sources(kind):
        digest.update(source.read_bytes())
    cache = os.environ.get("NEUROSCULPT_CACHE") or platformdirs.user_cache_dir("neurosculpt")
    return Path(cache).absolute() / "mechanisms" / digest.hexdigest()[:16]


def _name_by_content(library: Path) -> str:
    return f"{hashlib.sha256(library.read_bytes()).hexdigest()[:16]}-{_LIBRARY}"


def _sound(kind: str) -> list[Path]:
    """The cached libraries that are whole. Loading one that was cut short kills the process."""
    with suppress(OSError):
        found = sorted(cache_folder(kind).glob(f"*-{_LIBRARY}"))
        return [each for each in found if each.name == _name_by_content(each)]
    return []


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
            "NEURON's nrnivmodl, which compiles MOD files, was not found; put its folder on "
            "PATH, or install NEURON again with `pip install --force-reinstall neuron`."
        )
    return Path(os.path.normpath(found))


def _sources(kind: str) -> list[Path]:
    sources = sorted(shipped("mod").glob(_SETS[kind][0]))
    if not sources:
        raise InputError(f"There is no MOD file in {shipped('mod')}; install neurosculpt again.")
    return sources


def _load(library: Path, kind: str) -> bool:
    if str(library).isascii():
        return bool(h.nrn_load_dll(library.as_posix()) and h.name_declared(_SETS[kind][1]))
    # HOC takes only ASCII, which the name of a home folder need not be.
    with chdir(library.parent):
        return bool(h.nrn_load_dll(f"./{library.name}") and h.name_declared(_SETS[kind][1]))


def _build_and_load(kind: str) -> None:
    """Build in a folder of this process's own, and put the result in the cache in one step.

    Processes that do so at once need no lock: each finds either a whole library or none.
    """
    with tempfile.TemporaryDirectory(prefix="neurosculpt-", ignore_cleanup_errors=True) as folder:
        built = _compile(Path(folder), kind)
        library = cache_folder(kind) / _name_by_content(built)
        try:
            with whole_file(library) as draft:
                shutil.copy(built, draft)
        except InputError:
            warn(
                f"The compiled {kind} cannot be kept in {library.parent}, so every session will "
                "compile it again. Set NEUROSCULPT_CACHE to a folder that you can write to."
            )
        # Either place may be mounted so that nothing in it can be run.
        if not ((library in _sound(kind) and _load(library, kind)) or _load(built, kind)):
            raise InputError(
                f"The {kind} was compiled by {find_nrnivmodl()}, but NEURON {h.nrnversion(0)} "
                "cannot load it. Check that both belong to the same installation."
            )


def _compile(folder: Path, kind: str) -> Path:
    for source in _sources(kind):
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
            f"The {kind} could not be compiled ({_reason(done.stdout)}). {_WHAT_TO_INSTALL}"
        )
    return built[0]


def _reason(log: str) -> str:
    """The first line of nrnivmodl's output that tells of a failure, or else the last."""
    lines = [line.strip() for line in log.splitlines() if line.strip()] or ["no output"]
    signs = ("not found", "no such file", "error")
    telling = [line for line in lines if any(sign in line.lower() for sign in signs)]
    return (telling or lines[-1:])[0][:200]
