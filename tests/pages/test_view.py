import ast
import html

import numpy as np
import pytest

import neurosculpt as ns
from tests.cell.models import pyramid_cell
from tests.support import command

pytest.importorskip("plotly")
pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
HOSTILE = '</script><a href="https://example.org">$x$</a>'


def layer(figure, name):
    traces = [each for each in figure.data if each.name == name]
    xyz = np.hstack([[each.x, each.y, each.z] for each in traces]).T
    return xyz, [text for each in traces for text in each.text or ()]


def test_a_hover_label_gives_a_place_that_cut_takes_and_its_value():
    cell = pyramid_cell()
    result = ns.attenuation(cell, [0, 100])
    xyz, labels = layer(ns.view(cell, result, column="l_in", frequency=100), "dendrites")
    label = labels[np.nanargmin(np.linalg.norm(xyz - [0, 560, 0], axis=1))]
    place, distance, value = label.split("<br>")
    place = ast.literal_eval(html.unescape(place))
    assert place == ("apic_long", pytest.approx(0.5, abs=0.005))
    assert float(distance.split()[0]) == pytest.approx(550, abs=1.5)
    row = result.segments.query("section == 'apic_long' and frequency_hz == 100").iloc[15]
    assert value == f"L_in at 100 Hz: {row['l_in']:.4g}"
    assert ns.cut(cell, place).length_change == pytest.approx(-150 / 1450, abs=0.002)


def test_lost_and_grown_dendrite_spines_and_clusters_are_layers():
    cell = pyramid_cell()
    ns.add_spines(cell, 0.3, seed=1)
    ns.cut(cell, ("apic_long", 0.5))
    ns.grow(cell, "uniform", amount=0.3, region="basal", seed=1)
    clusters = ns.spine_clusters(cell, simulations=100, seed=1)
    figure = ns.view(cell, "parts", clusters=clusters)
    for name, length in (("lost", 150), ("grown", 105), ("oblique", 120)):
        steps = np.linalg.norm(np.diff(layer(figure, name)[0], axis=0), axis=1)
        assert np.nansum(steps) == pytest.approx(length, rel=0.05)
    assert len(layer(figure, "spines")[0]) == len(cell.spines)
    assert len(layer(figure, "clusters")[0]) == (clusters.spines["cluster"] > 0).sum()


def test_a_change_and_a_lesion_map_have_a_diverging_scale():
    cell = pyramid_cell()
    before = ns.epsp_map(cell)
    ns.cut(cell, "basal")
    for options in (
        {"values": ns.epsp_map(cell), "before": before},
        {"values": ns.lesion_map(cell, "input_resistance")},
    ):
        scale = ns.view(cell, **options).layout.coloraxis
        assert scale.cmin == -scale.cmax < 0
    with pytest.raises(ns.InputError, match="measure it again"):
        ns.view(cell, before)


def test_the_file_is_complete_and_names_stay_text(tmp_path):
    cell = pyramid_cell()
    cell.name = HOSTILE
    table = ns.attenuation(cell, 0).segments.rename(columns={"l_in": HOSTILE})
    figure = ns.view(cell, table, column=HOSTILE, path=tmp_path / "cell.html")
    page = (tmp_path / "cell.html").read_text(encoding="utf-8")
    assert HOSTILE not in page and "<script src" not in page and "default-src 'none'" in page
    for text in (figure.layout.title.text, layer(figure, "dendrites")[1][0].split("<br>")[2]):
        assert "<" not in text and html.unescape(text).startswith(HOSTILE)


def test_the_command_and_a_report_that_asks_for_it(example_files, tmp_path, monkeypatch):
    assert (
        command("view", example_files / "cell.swc", "--values", "l_out", "-o", tmp_path / "a.html")[
            0
        ]
        == 0
    )
    assert "L_out at 0 Hz" in (tmp_path / "a.html").read_text(encoding="utf-8")
    result = ns.experiment(
        pyramid_cell(), {"cut": {"where": "tuft"}}, measures="tips", replicates=1
    )
    assert '"name":"lost"' in ns.report(result, tmp_path / "b.html", view=True).read_text(
        encoding="utf-8"
    )
    monkeypatch.setattr("neurosculpt.pages._view.find_spec", lambda _: None)
    with pytest.raises(ns.InputError, match=r"neurosculpt\[view\]"):
        ns.view(pyramid_cell())
