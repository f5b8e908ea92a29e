import datetime
import html
import re

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest
from mne_connectivity import read_connectivity

from mne_rpplv import partial_plv, stats
from mne_rpplv.pipeline import Settings, run_recording
from mne_rpplv.pipeline._report import figures as report_figures
from mne_rpplv.pipeline._report.contents import Contents
from mne_rpplv.pipeline._report.signals import Signals, read_excerpt

from ..conftest import make_raw

MARKUP = "<img src=x onerror=alert(1)>"
NAMES = ["A1", "A2", MARKUP, "=1+1", r"x$\broken{$", "@sum", "EKG <b>"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Quixote")
    raw = make_raw(NAMES, "seeg")
    raw.info["subject_info"] = {
        "first_name": "Alonso",
        "last_name": "Quixote",
        "birthday": datetime.date(1947, 9, 29),
    }
    notes = ["onset", f"BAD_{MARKUP} $x^$", "QUIXOTE (29.09.1947) wakes"]
    raw.set_annotations(mne.Annotations([6, 0.5, 9], [0, 0.2, 0], notes))
    raw.save(folder / "Alonso_raw.fif")
    rows = [f"{name}\t{5 * at}\t{at % 3}\t30" for at, name in enumerate(NAMES)]
    (folder / "Alonso.tsv").write_text("\n".join(["name\tx\ty\tz", *rows]))
    (folder / "zone.txt").write_text("a2")
    run_recording(
        folder / "Alonso_raw.fif",
        folder / "out",
        Settings(bands=[(8, 40)], around="onset", n_states=2),
        electrodes=folder / "Alonso.tsv",
        electrode_unit="mm",
        onset_zone=folder / "zone.txt",
    )
    return folder / "out"


def body(out):
    return (out / "report.html").read_text(encoding="utf-8").partition("</head>")[2]


def test_the_report_has_every_part(out):
    page = body(out)
    parts = [
        "not a medical device",
        "Moment by moment",
        "Traces",
        "Network over time",
        "State 1",
        "State 2",
    ]
    parts += ["Ranked nodes", "named like an ECG", "sparsity", "Frusque"]
    assert [part for part in parts if part not in page] == []
    for figure in ("Matrix", "Circle", "On the electrodes"):
        assert page.count(f'alt="{figure}"') == 2
    assert "alert-warning" not in page
    assert all(at.startswith("data:") for at in re.findall(r'\ssrc="([^"]*)', page))
    assert plt.get_fignums() == []


def test_nothing_saved_identifies_the_patient(out):
    for file in out.iterdir():
        content = re.sub(rb"base64,[^\"]*", b"", file.read_bytes()).lower()
        for secret in (b"alonso", b"quixote", b"09.1947", b"1947-09"):
            assert secret not in content + file.name.encode(), file.name
    assert "[removed] ([removed]) wakes" in body(out)


def test_names_stay_text(out):
    assert MARKUP not in body(out)
    assert "EKG <b>" not in body(out)
    assert html.escape(MARKUP) in body(out)
    for file in out.glob("*.tsv"):
        cells = pd.read_csv(file, sep="\t").select_dtypes(exclude="number")
        assert not any(str(cell)[0] in "=@" for cell in cells.to_numpy().ravel())
    assert list(read_connectivity(out / "network-con.nc").names) == NAMES[:-1]


def test_nodes_are_ranked_and_the_onset_zone_is_marked(out):
    nodes = pd.read_csv(out / "nodes.tsv", sep="\t", index_col="name")
    assert set(nodes["strength"].nlargest(2).index) == {"A1", "A2"}
    assert list(nodes.index[nodes["onset_zone"]]) == ["A2"]
    assert {"'=1+1", "'@sum"} < set(nodes.index)
    assert "change" in nodes


def test_a_failing_part_is_announced_and_the_network_is_kept(tmp_path, monkeypatch):
    def fail(*_, **__):
        raise MemoryError

    for name in ("traces", "timeline", "matrix", "circle"):
        monkeypatch.setattr(report_figures, name, fail)
    monkeypatch.setattr(stats, "find_states", fail)
    with pytest.warns(RuntimeWarning, match="could not be made") as caught:
        con = run_recording(make_raw(), tmp_path)
    assert len(caught) == body(tmp_path).count("MemoryError") == 5
    saved = read_connectivity(tmp_path / "network-con.nc")
    np.testing.assert_array_equal(saved.get_data(), con.get_data())


@pytest.mark.usefixtures("no_figures")
def test_warnings_reach_the_report_at_any_log_level(tmp_path):
    run_recording(make_raw(), tmp_path, Settings(bands=[(10, 10.5)]), verbose="error")
    assert "too short for the band" in body(tmp_path)


@pytest.mark.parametrize(
    "settings",
    [
        Settings(options={"sparsity": 0.99}, tmax=2.5),
        Settings(options={"sparsity": "auto"}, duration=None),
        Settings(measure="cross_correlation", options={"output": "lag"}),
    ],
    ids=["one empty window", "static with automatic sparsity", "directed"],
)
def test_other_kinds_of_network_are_drawn(tmp_path, settings):
    run_recording(make_raw(), tmp_path, settings)
    assert 'alt="Circle"' in body(tmp_path)
    assert "alert-danger" not in body(tmp_path)


def test_an_empty_network_of_many_nodes_has_a_circle():
    raw = make_raw([f"A{n}" for n in range(101)], seconds=2)
    con = partial_plv(raw, sparsity=0.99)
    figure = report_figures.circle(
        con, Contents(con=con, findings=[]), band=0, tmin=None, tmax=None, vlim=(0, 1)
    )
    assert [text.get_text() for text in figure.axes[0].texts] == [
        *con.names,
        "No edges",
    ]


def draw_traces(raw, start, stop):
    excerpt = read_excerpt(Signals(raw, raw.ch_names, raw.first_time, ""), start, stop)
    return report_figures.traces(excerpt, range(5), (start, stop), []).axes[0]


def test_an_artefact_does_not_move_a_trace_off_its_row():
    raw = make_raw()
    raw[3, :128] = raw[3, :128][0] + 1e-2
    ax = draw_traces(raw, 0, 11)
    assert np.median(ax.lines[3].get_ydata()) == pytest.approx(3, abs=0.01)


@pytest.mark.usefixtures("no_figures")
@pytest.mark.filterwarnings("ignore:Nodes ranked by this phase transfer entropy")
@pytest.mark.parametrize(
    ("measure", "output", "words"),
    [
        ("phase_transfer_entropy", "dpte", "Above 0.5 the first leads"),
        ("granger_causality", "pvalue", "such a mean is no p-value"),
    ],
)
def test_the_overview_explains_the_chosen_output(tmp_path, measure, output, words):
    settings = Settings(measure=measure, options={"output": output})
    run_recording(make_raw(), tmp_path, settings)
    assert words in body(tmp_path)


def test_thinned_traces_keep_a_spike_at_its_time():
    raw = make_raw(seconds=60)
    raw[3, 128 * 41 + 1] = 1e-2
    ax = draw_traces(raw.crop(5), 10, 59)
    times, heights = ax.lines[3].get_data()
    assert len(times) < 3000
    assert times[heights.argmin()] == pytest.approx(41, abs=0.05)
    assert "300 µV" in ax.get_ylabel()
