"""Where the HOC and MOD files are: inside the package in a wheel, beside it in a checkout."""

import os
from pathlib import Path


def shipped(folder: str) -> Path:
    """The folder `hoc` or `mod`."""
    package = Path(__file__).resolve().parent
    beside = package.parent / folder
    in_checkout = (package.parent / "pyproject.toml").is_file() and beside.is_dir()
    return beside if in_checkout else package / "_shipped" / folder


def offer_to_hoc() -> None:
    """Let `load_file("neurosculpt.hoc")` work from any folder."""
    folder, path = str(shipped("hoc")), os.environ.get("HOC_LIBRARY_PATH", "")
    if folder not in path.split(os.pathsep):
        # HOC splits an entry at its spaces unless a separator follows it.
        entries = filter(None, [path.rstrip(os.pathsep), folder])
        os.environ["HOC_LIBRARY_PATH"] = "".join(entry + os.pathsep for entry in entries)
