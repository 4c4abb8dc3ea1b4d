"""Formats that are not read, named in the refusal with a way out."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from neurosculpt._errors import InputError
from neurosculpt.io._text import unpacked_name

_CONVERT = "convert it to SWC, as NeuroMorpho.Org's xyz2swc does"


class _Format(NamedTuple):
    """A format is known by a `signature` near a file's start, or else by one of its `suffixes`."""

    name: str
    way_out: str
    signature: bytes = b""
    suffixes: str = ""


_FORMATS = (
    _Format(
        "Neurolucida's binary format (DAT or NRX)",
        f"save it as XML or ASC in Neurolucida, or {_CONVERT}",
        rb"\A.?V\d DAT file",
        ".nrx",
    ),
    _Format(
        "an Amira or Avizo file",
        f"export it as SWC or HOC in Amira, or {_CONVERT}",
        rb"\A\W{0,9}(?:AmiraMesh|Avizo|HyperMesh|HyperSurface)",
        ".am .amiramesh",
    ),
    _Format(
        "a GENESIS cell file",
        _CONVERT,
        rb"^[ \t]*\*(?:absolute|relative|cartesian|polar|a?symmetric|set_global|set_compt_param)\b",
        ".p",
    ),
    _Format(
        "a MATLAB file, as the TREES toolbox saves its trees",
        f"write it as SWC with swc_tree, or {_CONVERT}",
        rb"\AMATLAB \d\.\d MAT-file",
        ".mtr .mat",
    ),
    _Format(
        "a TREES toolbox .neu file", "write it as SWC with swc_tree", rb"^# section lines:", ".neu"
    ),
    _Format(
        "an Imaris file",
        "export the filament as SWC or HOC in Imaris, and its spines' statistics as a table",
        rb"\A\x89HDF[\s\S]*ImarisDataSet",
        ".ims .imx",
    ),
    _Format("a Eutectic tracing", _CONVERT, rb"\A\s*No\. points\s+\d", ".nts"),
    _Format(
        "a NeuronJ tracing", f"export it as SWC in SNT, or {_CONVERT}", rb"\A// NeuronJ", ".ndf"
    ),
    _Format("a NINDS3D tracing", _CONVERT, suffixes=".anat"),
    _Format("a VTK file", _CONVERT, rb"\A# vtk DataFile|<VTKFile\b", ".vtk .vtp"),
    _Format(
        "a KNOSSOS or webKnossos skeleton",
        _CONVERT,
        rb"<things[\s>]|\APK\x03\x04[\s\S]{26,300}\.nml",
        ".nmx",
    ),
    _Format(
        "a surface mesh (STL, OBJ or PLY)",
        "make a skeleton of it, as skeletor does, and save that as SWC",
        rb"\Aply\s+format |\Asolid\b.*\s+facet |^v(?: +[-+.\de]+){3}\s+v ",
        ".stl .obj .ply .off .glb",
    ),
    _Format(
        "an image",
        "trace the cell first, as in SNT, and give the tracing",
        rb"\A(?:II[*+]\x00|MM\x00[*+]|\x89PNG|\xff\xd8\xff|NRRD0)",
        ".tif .tiff .czi .lsm .lif .nd2",
    ),
    _Format("JSON", "download or export the cell as SWC", rb"\A\s*(?:\[\s*)?\{\s*\"", ".json"),
    _Format(
        "a NEURON program (HOC)",
        "if you trust it, unpack it if need be and end its name in .hoc, so that it is run",
        rb"^[ \t{]*(?:create[ \t]+\w+[ \t]*(?:[,\[}]|\r?$)|begintemplate\b|pt3dadd[ \t]*\()",
        ".hoc .nrn",
    ),
)
# Suffixes that no table has. Those of images and meshes are among them, for the refusal's sake.
FOREIGN_SUFFIXES = tuple(suffix for each in _FORMATS for suffix in each.suffixes.split())


def foreign_format(data: bytes, path: Path) -> InputError | None:
    """The refusal of a file that could not be read, if its format is a known one."""
    head, suffix = data[:20_000].removeprefix(b"\xef\xbb\xbf"), unpacked_name(path).suffix.lower()
    known = [f for f in _FORMATS if f.signature and re.search(f.signature, head, re.MULTILINE)]
    known += [f for f in _FORMATS if suffix in f.suffixes.split()]
    if not known:
        return None
    return InputError(f"{path} is {known[0].name}, which is not read; {known[0].way_out}.")
