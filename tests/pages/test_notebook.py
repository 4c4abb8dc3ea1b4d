import pytest

import neurosculpt as ns
from tests.support import random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")


@pytest.mark.parametrize(
    ("make", "table"),
    [
        (ns.attenuation, "summary"),
        (ns.epsp_map, "summary"),
        (lambda cell: ns.spine_clusters(cell, simulations=20), "summary"),
        (lambda cell: ns.k_function(cell, 10, simulations=19), "summary"),
        (lambda cell: ns.cut(cell, "basal"), "table"),
        (lambda cell: ns.lesion_map(cell, "input_resistance"), "branches"),
        (lambda cell: ns.rescue(cell, "input_resistance", "g_pas", goal=300), "tried"),
        (
            lambda cell: ns.experiment(
                cell, {"scale_diameters": {"factor": [0.5]}}, measures="spines"
            ),
            "effects",
        ),
    ],
)
def test_a_notebook_shows_a_results_table(make, table):
    cell = random_cell(1)
    ns.add_spines(cell, 1, seed=1)
    result = make(cell)
    rows = getattr(result, table)
    text = result._repr_html_()
    assert text.count("<tr") == len(rows) + 1
    assert all(f"<th>{name}</th>" in text for name in rows)
    assert f"<td>{rows.select_dtypes(float).iloc[-1].dropna().iloc[0]:.4g}</td>" in text


def test_names_stay_text_in_a_notebook():
    cells = {name: [random_cell(1), random_cell(2)] for name in ("<b>a</b>", "<script>")}
    text = ns.compare(cells, measures="length_um")._repr_html_()
    assert "&lt;script&gt;" in text and "<script" not in text and "<b>" not in text
