import pandas as pd
import pytest

from neurosculpt import InputError
from neurosculpt.io.tables._waveform import read_waveform
from tests.io.samples import write

BODY = "0,-65\n0.5,30.5\n2,-60\n"


@pytest.mark.parametrize(
    "text",
    [
        "t_ms,v_mV\n" + BODY,
        "Time (msec),Membrane potential [mV]\n" + BODY,
        "T Ms,V M V\n" + BODY,
        "Time,Vm\nms,mV\n" + BODY,
        "Voltage;Time\n-65;0\n30,5;0,5\n-60;2\n",
        BODY,
        "label:soma.v(0.5)\n3\n" + BODY.replace(",", "\t"),
    ],
)
def test_spellings(tmp_path, text):
    t, v = read_waveform(write(tmp_path, text, "spike.csv"))
    assert (t.tolist(), v.tolist()) == ([0, 0.5, 2], [-65, 30.5, -60])


def test_a_dataframe_of_an_array():
    assert read_waveform(pd.DataFrame([[0, -65], [1, 20]]))[1].tolist() == [-65, 20]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t,v\n0,-0.065\n1,0.03\n", "in volts; multiply"),
        ("t,v\n0,-65\n0.02,30\n", "in seconds; multiply"),
        ("t,v\n" + "".join(f"{i / 1e4},-65\n" for i in range(9000)), "in seconds"),
        ("time (s),v\n" + BODY, "in seconds"),
        ("time,v\nµs,mV\n" + BODY, "not in ms"),
        ("t,v\n0,-65000\n1,30000\n", "no membrane potential"),
        ("t,v\n0,-65\n1,30\n1,-65\n", "line 4: the time goes from 1 to 1"),
        ("t,v\n0,-65\n1,\n", "line 3: .* missing"),
        ("t,v\n0,-65\n", "only one sample"),
        ("t,current\n" + BODY, "no column v_mv"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, text, words):
    with pytest.raises(InputError, match=f"spike.csv.*{words}"):
        read_waveform(write(tmp_path, text, "spike.csv"))
