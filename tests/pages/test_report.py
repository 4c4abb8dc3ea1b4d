import base64
import io
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import matplotlib.image
import pandas as pd
import pytest
from neuron import h

import neurosculpt as ns
from neurosculpt.pages._page import as_text, percent
from tests.support import ROOT, command, random_cell

pytestmark = pytest.mark.filterwarnings("ignore::neurosculpt.InputWarning")
HOSTILE = '<script>alert("$x^{$")</script>'
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


class Read(HTMLParser):
    """A page's text, table rows, tags and addresses."""

    def __init__(self, path):
        super().__init__()
        self.text, self.rows, self.tags, self.addresses = "", [], set(), []
        self._in_cell = False
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data

    def numbers(self, *start):
        row = next(row for row in self.rows if row[: len(start)] == list(start))
        texts = " to ".join(row[len(start) :]).replace("−", "-").replace(",", "").split(" to ")
        return [float(text) for text in texts if text != "–"]


@pytest.fixture
def undrawn(monkeypatch):
    """Figures are composed but not painted, which is most of a report's time."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("demo"))
        status, out, err = command("demo")
        assert status == 0 and "Warning" not in err and "the largest change is in" in err, err
        folder = Path("neurosculpt-demo").absolute()
    return folder, pd.read_csv(io.StringIO(out))


def test_the_demo_prints_the_corrected_cell_before_and_after(demo):
    folder, printed = demo
    cell = ns.example()
    ns.correct_for_spines(cell)
    resistance = printed.query("measure == 'input_resistance_mohm'").iloc[0]
    assert resistance["before"] == pytest.approx(ns.input_resistance(cell))
    assert resistance["after"] > resistance["before"]
    lengths = printed.query("measure == 'length_um'")
    assert (lengths["after"] / lengths["before"]).tolist() == pytest.approx([1, 0.5], abs=0.005)
    pd.testing.assert_frame_equal(printed, pd.read_csv(folder / "before-after.csv"))
    assert matplotlib.image.imread(folder / "before-after.png").std() > 0


def test_the_page_is_complete_in_itself(demo):
    page = Read(demo[0] / "report.html")
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert "script" not in page.tags and "url(" not in page.text and "<sub>" not in page.text
    pictures = [address for address in page.addresses if address.startswith("data:image/png")]
    assert len(pictures) > 15
    for address in pictures:
        assert matplotlib.image.imread(io.BytesIO(base64.b64decode(address[22:]))).std() > 0
    for words in (
        *(
            "half of its basal",
            "Dose and response",
            "All effects",
            "Where the cell changes",
            "same places",
        ),
        *("simulated", "Rm 20,000 Ω·cm²", "(seed 1)", "Neural Comput 17", "Cereb Cortex 19"),
    ):
        assert words in page.text


def test_the_page_has_the_tables_numbers(demo):
    effects = pd.read_csv(demo[0] / "effects.csv")
    chosen = "condition == 'edited' and prune_amount == 0.5 and measure == 'nbp_area_mv'"
    row = effects.query(f"{chosen} and region == 'basal'").iloc[0]
    bounds = [
        f"{name}{kind}_percent" for kind in ("", "_kept") for name in ("change", "lower", "upper")
    ]
    expected = row[[*bounds, "baseline", "mean", "n"]]
    shown = Read(demo[0] / "report.html").numbers("NBParea (mV)", "basal")
    assert shown == pytest.approx(expected.tolist(), abs=0.05)


@pytest.mark.skipif(not CHROMIUM, reason="needs chromium on PATH")
def test_a_browser_fits_the_page_to_a_phone(demo, tmp_path):
    # The page runs no script, so a frame as wide as a phone is measured from outside.
    (tmp_path / "phone.html").write_text(
        f"""<iframe src="{(demo[0] / "report.html").as_uri()}" width="360" onload="
        const page = this.contentDocument, root = page.documentElement;
        const broken = [...page.images].filter(image => !image.naturalWidth).length;
        document.title = `overflow ${{root.scrollWidth - root.clientWidth}}, broken ${{broken}}, `
            + `of ${{page.images.length}}`"></iframe>"""
    )
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom "
    flags += "--disable-background-networking --disable-component-update "
    flags += "--allow-file-access-from-files"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    address = (tmp_path / "phone.html").as_uri()
    call = [CHROMIUM, *flags.split(), f"--user-data-dir={tmp_path / 'profile'}", address]
    done = subprocess.run(call, capture_output=True, text=True, timeout=300)
    assert re.search(r"<title>overflow 0, broken 0, of \d\d<", done.stdout), done.stdout


def test_the_demo_replaces_nobodys_results(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    status, _, err = command("demo", "-o", tmp_path)
    assert status == 2 and "holds results.csv, which is not the demo's" in err


def test_an_edited_cell_with_a_hostile_name(tmp_path, undrawn):
    cell = random_cell(1)
    cell.name = HOSTILE
    ns.prune(cell, "uniform", amount=0.2, seed=3)
    page = Read(ns.report(cell, tmp_path / "cell.html"))
    assert HOSTILE in page.text and "script" not in page.tags
    assert "amount: 0.2" in page.text and "seed: 3" in page.text and "Unedited: " in page.text
    assert "Narayanan R" in page.text and "Yadav" not in page.text and "Vyas" not in page.text
    expected = ns.attenuation(cell, 300).summary["l_in"].tolist()
    assert page.numbers("Lin at 300 Hz") == pytest.approx(expected, rel=1e-3)
    assert len(cell.history) == 1


def test_the_command_shows_what_loading_warned_of_without_the_folders(tmp_path, undrawn):
    cell = random_cell(1)
    ns.add_spines(cell, 0.3, seed=1)
    cell.save(tmp_path / "cell.swc")
    xyz = [*cell.arbor.xyz[4:], (1e3, 0, 0)]
    pd.DataFrame(xyz, columns=["x", "y", "z"]).to_csv(tmp_path / "spines.csv", index=False)
    files = tmp_path / "cell.swc", "--spines", tmp_path / "spines.csv"
    assert command("report", *files, "-o", tmp_path / "out", "--title", "Mine")[0] == 0
    page = Read(tmp_path / "out" / "report.html")
    assert "Left out 1 spine" in page.text and "spines.csv, line" in page.text
    assert "Spine membrane was folded" in page.text and "Mine" in page.text
    assert tmp_path.name not in page.text


def test_a_model_without_points_gets_what_it_can_have(tmp_path, undrawn):
    soma, dend = h.Section(name="soma"), h.Section(name="dend")
    dend.connect(soma)
    soma.L, soma.diam, dend.L, dend.diam, dend.nseg = 20, 20, 200, 2, 41
    for section in (soma, dend):
        section.insert("pas")
    with pytest.warns(ns.InputWarning, match="The report lacks a drawing of the cell"):
        page = Read(ns.report(ns.wrap(soma), tmp_path / "cell.html"))
    assert "needs 3-D points" in page.text
    assert page.numbers("Length (µm)") == [200]


def test_own_measures_failures_and_the_whole_target(tmp_path, undrawn):
    cell = random_cell(1, sections=20)

    def measure(cell):
        if len(cell.history) == 2 and cell.history[0].arguments["amount"] == 0.1:
            raise ValueError(HOSTILE)
        return {HOSTILE: len(cell.all), "edits_hz": len(cell.history)}

    edits = {"prune": {"target": "ca3-stress", "amount": [0.1, None]}}
    edits["scale_diameters"] = {"factor": [1, 0.5]}
    result = ns.experiment(cell, edits, replicates=2, measures=measure, seed=1)
    page = Read(ns.report(result, tmp_path / "report.html"))
    assert "script" not in page.tags
    assert ["2", "1", f"The measure measure failed: ValueError: {HOSTILE}"] in page.rows
    assert page.numbers("edits (Hz)", "cell") == [0, 2, 2]
    assert "pruning to the whole target and diameters at 50%" in page.text
    result.plot(measure=HOSTILE).figure.canvas.draw()
    cell.dend[0].g_pas = 1
    changed = Read(ns.report(result, tmp_path / "report.html"))
    assert "The cell has changed since the experiment" in changed.text


def test_an_experiment_in_which_every_variant_failed(tmp_path, undrawn):
    measures = {"rate": lambda cell: 1 / (not cell.history)}
    edits = {"prune": {"target": "uniform", "amount": 0.2}}
    result = ns.experiment(
        random_cell(1), edits, replicates=1, control=True, measures=measures, output=tmp_path
    )
    assert result.results.empty and pd.read_csv(tmp_path / "results.csv").empty
    assert "2 variants gave no results" in Read(ns.report(result, tmp_path / "report.html")).text


def test_a_saved_folder(tmp_path, undrawn):
    folder = shutil.copytree(ROOT / "tests" / "studies" / "format-1", tmp_path / "saved")
    status, _, err = command("report", folder)
    assert status == 0, err
    assert "simulated.swc (SHA-256" in Read(folder / "report.html").text
    assert "has its own cell" in command("report", folder, "--rm", 1)[2]


def test_a_comparison(tmp_path, undrawn):
    paths = [tmp_path / f"{seed}.swc" for seed in range(5)]
    for seed, path in enumerate(paths[:4]):
        random_cell(seed).save(path)
    cells = pd.DataFrame({"morphology": paths, "group": ["young"] * 2 + [HOSTILE] * 3})
    result = ns.compare(cells, frequencies=[0], test="welch")
    page = Read(ns.report(result, tmp_path / "report.html"))
    assert f"{HOSTILE} against young" in page.text and "script" not in page.tags
    assert "1 cell could not be measured" in page.text and "Welch's t-test" in page.text
    assert result.formatted("morphometry").iloc[0].tolist()[:4] in [row[:4] for row in page.rows]
    assert tmp_path.name not in page.text


def test_refusals_leave_no_file(tmp_path):
    cell = random_cell(1)
    for subject, name, options, message in [
        ("cell.swc", "a.html", {}, "no report on a str; give a Cell"),
        (cell, "cell.swc", {}, "ends in .html"),
        (cell, "a.html", {"waveform": tmp_path / "none.csv"}, "none.csv"),
    ]:
        with pytest.raises(ns.InputError, match=message):
            ns.report(subject, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_numbers_for_reading():
    values = (-0.012345, 12345.6, 0.0, float("nan"), 3)
    assert list(map(as_text, values)) == ["−0.01235", "12,346", "0", "–", "3"]
    assert list(map(percent, (-0.01, 10.04, -7.26, float("nan")))) == ["0.0", "+10.0", "−7.3", "–"]
