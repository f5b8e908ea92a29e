"""The report says what zero lag and a test mean for its edges."""

import pandas as pd
import pytest

import mne_rpplv as rp
from mne_rpplv.pipeline import Settings, run_recording
from mne_rpplv.pipeline._report import caveats
from mne_rpplv.pipeline._steps.findings import strength_output

from ..conftest import make_raw

pytestmark = pytest.mark.usefixtures("no_figures")
PLV = {"measure": "phase_locking_value", "duration": None}


def test_each_band_has_its_share_at_zero_lag(tmp_path):
    settings = Settings(**PLV, bands=[(8, 20), (20, 40)], reference="bipolar")
    con = run_recording(make_raw(kind="seeg"), tmp_path, settings)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    low, high = con.attrs["zero_lag_share"]
    assert page.count(f"{low:.0%} in 8–20 Hz and {high:.0%} in 20–40 Hz") == 2
    assert "--zero-lag remove" in page and "Pascual-Marqui" not in page
    assert "contact in common" in page
    edges = pd.read_csv(tmp_path / "edges.tsv", sep="\t")
    assert list(edges)[3:] == ["fmin", "fmax", "shares_contact"]


def test_a_removal_says_what_is_lost_and_cites_its_method(tmp_path):
    run_recording(make_raw(), tmp_path, Settings(**PLV, zero_lag="remove"))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "True coupling with no delay is lost" in page and "1708.05931" in page
    assert "--zero-lag remove" not in page


def test_no_removal_is_advised_for_a_measure_that_refuses_it(tmp_path):
    settings = Settings(measure="partial_correlation", duration=None)
    run_recording(make_raw(), tmp_path, settings)
    assert "--zero-lag" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_test_of_the_edges_is_described():
    con, pvalues = rp.granger_causality(make_raw(), order=2, output=["gc", "pvalue"])
    assert "not tested" in caveats.significance(con)
    assert "not corrected" in caveats.significance(pvalues)
    words = caveats.significance(rp.stats.keep_significant(con, pvalues, alpha=0.01))
    assert "false discovery rate" in words and "p ≤ 0.01" in words


@pytest.mark.parametrize(
    ("measure", "output", "expected"),
    [
        ("cross_correlation", "lag", "peak"),
        ("cross_correlation", "peak", None),
        ("granger_causality", "pvalue", "gc"),
    ],
)
def test_lags_and_pvalues_name_their_strength(measure, output, expected):
    settings = Settings(measure=measure, options={"output": output})
    assert strength_output(settings) == expected
