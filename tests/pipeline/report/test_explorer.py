"""The time control, driven in a real browser, and the numbers behind it."""

import os
import re
import shutil

import mne
import numpy as np
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity
from mne_rpplv._adapters.input.computed_raw import ComputedRaw
from mne_rpplv._catalog.edges import read_edges
from mne_rpplv._catalog.ranking import rank_edges
from mne_rpplv.pipeline import make_report
from mne_rpplv.pipeline._report.explorer.frames import make_frames

from ..conftest import make_raw, skip_figures

MARKUP = "</script><img src=x onerror=alert(1)>"
NAMES = ["A1", "A2", "A3", "B1", MARKUP]
POINTS = [[-4, 4, 1], [4, 4, 1], [0, 0, 2], [-4, -4, 1], [4, -4, 1]]  # cm
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
FLAGS += ["--disable-background-networking", "--disable-component-update"]
# The darkest pixel of a canvas around a point, which is given in shares of its sides
DARKEST = """(canvas, [x, y]) => {
    const box = [x * canvas.width - 3, y * canvas.height - 3, 7, 7];
    const { data } = canvas.getContext("2d").getImageData(...box);
    return Math.min(...data.filter((_, at) => at % 4 < 3 && data[at | 3]), 255);
}"""


@pytest.fixture(scope="module")
def browser():
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser"]))
    if (path := next(found, None)) is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium is not installed: there is no chromium on the PATH.")
    from playwright.sync_api import sync_playwright

    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=FLAGS, chromium_sandbox=not is_root
        )


@pytest.fixture(scope="module")
def seizure(tmp_path_factory):
    """A1 and A2 are coupled until 20 s, and then B1 and the last channel."""
    data = np.random.default_rng(0).normal(size=(5, 128 * 40))
    data[1, : 128 * 20] += 3 * data[0, : 128 * 20]
    data[4, 128 * 20 :] += 3 * data[3, 128 * 20 :]
    raw = mne.io.RawArray(5e-5 * data, mne.create_info(NAMES, 128, "seeg"))
    raw.set_annotations(mne.Annotations([20, 9.5], [0, 1], [f"onset {MARKUP}", "BAD"]))
    con = rp.partial_correlation(raw, duration=2, overlap=1)
    points = dict(zip(NAMES, np.divide(POINTS, 100), strict=True))
    montage = mne.channels.make_dig_montage(points, coord_frame="mri")
    path = tmp_path_factory.mktemp("report") / "report.html"
    with pytest.MonkeyPatch.context() as patch:
        skip_figures(patch)
        report = make_report(con, raw, positions=montage, n_states=2)
    report.save(path, open_browser=False)
    return con, path


@pytest.fixture
def part(browser, seizure):
    """Open the report, and check at the end that it stayed quiet and offline."""
    page, trouble = browser.new_page(viewport={"width": 1400, "height": 1400}), []
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog), dialog.dismiss()))
    page.on("request", lambda request: trouble.append(request.url))
    page.goto(seizure[1].as_uri())
    yield lambda name: page.locator(f"[data-part={name}]")
    page.close()
    assert [at for at in trouble if str(at)[:5] != "data:"] == [seizure[1].as_uri()]


def click_at(part, seconds):
    width = part("axis").bounding_box()["width"]
    part("axis").click(position={"x": 8 + (width - 16) * seconds / 40, "y": 60})


def strongest(part):
    edge, _, value = part("edges").locator("li").first.text_content().rpartition(": ")
    return edge, float(value)


def test_every_control_shows_the_network_of_its_moment(part, seizure):
    con, _ = seizure

    def value(time, source, target):
        at = np.abs(np.subtract(con.times, time)).argmin()
        return pytest.approx(con.get_data("dense")[source, target, at], abs=1e-3)

    assert part("moment").text_content().startswith("20.0 s, window 19.0 to 21.0 s")
    click_at(part, 5)
    assert strongest(part) == ("A1 – A2", value(5, 0, 1))
    part("slider").page.keyboard.press("ArrowRight")
    assert strongest(part) == ("A1 – A2", value(6, 0, 1))
    part("slider").fill("29")
    assert strongest(part) == (f"B1 – {MARKUP}", value(30, 3, 4))
    part("earlier").click()
    assert part("moment").text_content().startswith("29.0 s")
    part("extent").select_option("state")
    late = con.get_data("dense")[3, 4, np.array(con.times) > 20.5].mean()
    assert strongest(part)[1] == pytest.approx(late, abs=0.02)
    assert "mean from" in part("moment").text_content()
    part("extent").select_option("moment")
    click_at(part, 10)
    assert "left out" in part("moment").text_content()
    assert part("edges").text_content() == ""


def test_the_pictures_follow_the_slider(part):
    click_at(part, 35)
    part("view").select_option(label="From above")
    points = part("network").evaluate(
        """(canvas) => JSON.parse(canvas.closest(".explorer").querySelector(
            '[type="application/json"]').textContent).backdrop.views[2].points"""
    )
    (left, front), (right, _), _, (_, back), _ = points
    assert left < right and front < back  # Seen from above, with the nose up
    late = part("network").screenshot()
    assert part("network").evaluate(DARKEST, [(left + right) / 2, back]) < 128

    # The page of traces runs from 30 to 40 s.
    box = part("traces").bounding_box()
    part("traces").click(position={"x": box["width"] - 10, "y": 20})
    assert part("moment").text_content().startswith("39.0 s")
    traces = part("traces").screenshot()
    click_at(part, 5)
    assert part("network").screenshot() != late
    assert part("traces").screenshot() != traces


@pytest.mark.parametrize(
    ("measure", "outputs"),
    [
        (rp.cross_correlation, ["peak"]),
        (rp.cross_correlation, ["lag", "peak"]),
        (rp.granger_causality, ["pvalue", "gc"]),
        (rp.phase_transfer_entropy, ["dpte"]),
    ],
)
def test_a_frame_holds_the_edges_that_a_figure_would(measure, outputs):
    con, *strength = measure(make_raw(), duration=2, output=outputs)
    edges = read_edges(con, strength=next(iter(strength), None))
    windows = [*np.eye(len(con.times), dtype=bool), edges.network.within(2, 8)]
    frames = make_frames(edges, windows[-1:], n_edges=4, alpha=0.5, most=100)
    for frame, marked in enumerate(windows):
        expected = rank_edges(edges, marked, alpha=0.5).strongest(4)
        rows = slice(*frames.offsets[frame : frame + 2])
        np.testing.assert_allclose(frames.values[rows], expected.values)
        np.testing.assert_array_equal(frames.has_arrow[rows], expected.has_arrow)
        np.testing.assert_array_equal(frames.pairs[rows], expected.pairs)


def test_too_many_windows_are_joined():
    con = rp.phase_locking_value(make_raw(), duration=1)
    frames = make_frames(read_edges(con), [], n_edges=1, alpha=1, most=4)
    np.testing.assert_allclose(frames.times, [1.5, 4.5, 7.5, 10.5])
    means = con.get_data("dense")[0, 1].reshape(4, 3).mean(axis=1)
    np.testing.assert_allclose(frames.values, means)


@pytest.mark.usefixtures("no_figures")
def test_two_minutes_of_an_hour_are_read_at_the_seizure():
    asked = []

    def read(rows, start, stop):
        asked.append((start / 128, stop / 128))
        yield np.random.default_rng(start).normal(size=(len(rows), stop - start))

    raw = ComputedRaw(read, make_raw().info, 0, 128 * 3600, np.float64)
    raw.set_annotations(mne.Annotations([100, 2000], 0, ["eyes open", "Seizure"]))
    values = np.random.default_rng(0).random((360, 5, 5))
    times = 5 + 10 * np.arange(360)
    con = make_connectivity(
        values, raw.ch_names, method="x", directed=True, times=times
    )
    page = "".join(make_report(con, raw, n_states=1).html)
    np.testing.assert_allclose([np.min(asked), np.max(asked)], [1980, 2100], atol=0.01)
    assert np.diff(asked).sum() < 121 and not raw.preload
    assert re.search(r"traces from 1980.0 to 2100.0 s; .* trace_period", page)
