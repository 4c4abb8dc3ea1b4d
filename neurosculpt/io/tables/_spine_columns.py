"""The columns of a spine table."""

from __future__ import annotations

OWN = ("x_um", "y_um", "z_um")
ATTACH = ("attach_x_um", "attach_y_um", "attach_z_um")
LENGTHS = ("head_diameter_um", "neck_diameter_um", "head_length_um", "neck_length_um", "length_um")
# What a cell works out for itself, and so puts into `cell.spines`.
DERIVED = ("region", "path_distance_um", "branch_order", "stem", "branch", "branch_position_um")


def _around(axis: str, words: str) -> tuple[str, ...]:
    return tuple(name for word in words.split() for name in (word + axis, axis + word))


_POSITION = (
    "pos position ptposition coord coordinate loc location center centre centroid spine head "
    "spineposition spineterminalptposition"
)
_BASE = "attach attachment base shaft spineattachmentptposition"
COLUMNS: dict[str, tuple[str, ...]] = {
    # A bare x is a coordinate beside y, and otherwise NEURON's place along a section.
    "x": ("section_x", "sec_x", "seg_x", "loc", "section_position", "section_pos"),
    "y": (),
    "z": (),
    **{f"{a}_um": (f"{a}_nm", f"{a}_mm", *_around(a, _POSITION)) for a in "xyz"},
    **{f"attach_{a}_um": _around(a, _BASE) for a in "xyz"},
    "section": ("sec", "section_name", "sec_name"),
    "node": ("node_id", "swc_node_id", "swc_node", "swc_id", "treenode_id", "point_id"),
    "node_offset": ("swc_node_offset",),
    "branch": ("branch_id", "branch_index", "branch_number", "dendrite", "dendrite_id"),
    "position": ("branch_position_um", "branch_position", "position_um", "pos"),
    "type": ("spine_type", "class", "spine_class", "classification", "shape", "category"),
    "head_diameter_um": (
        "head_diameter",
        "head_diam",
        "head_width",
        "spine_head_diameter",
        "spine_part_max_diameter_head",
    ),
    "neck_diameter_um": (
        "neck_diameter",
        "neck_diam",
        "neck_width",
        "spine_neck_diameter",
        "spine_part_mean_diameter_neck",
        "spine_neck_mean_diameter",
    ),
    "head_length_um": ("head_length", "spine_head_length", "spine_part_length_head"),
    "neck_length_um": ("neck_length", "spine_neck_length", "spine_part_length_neck"),
    "length_um": ("spine_length", "length", "max_dts", "total_extent", "backbone_length"),
    "area_um2": ("spine_area", "area", "surface_area"),
}
NUMERIC = tuple(name for name in COLUMNS if name not in ("section", "node", "branch", "type"))
