"""Automatic choices are made once, and are those of one run."""

import numpy as np
import pytest

from .recordings import assert_agree, changing_raw, run_both

pytestmark = pytest.mark.usefixtures("no_reports")
BANDS = [(2, 12), (12, 40)]
AUTO = {"sparsity": "auto", "smoothness": "auto"}


@pytest.mark.parametrize(
    ("measure", "settings", "chosen"),
    [
        ("partial_plv", {"bands": BANDS, "options": AUTO}, "sparsity"),
        ("partial_plv", {"bands": BANDS[1:], "zero_lag": "remove"}, "sparsity"),
        ("copula_glasso", {"bands": BANDS}, "sparsity"),
        ("granger_causality", {}, "order"),
        ("partial_directed_coherence", {"bands": BANDS}, "order"),
        (
            "phase_transfer_entropy",
            {"bands": BANDS, "options": {"n_bins": "scott"}},
            "delay",
        ),
        ("graph_learning", {"options": {"output": "weights"}}, "beta"),
    ],
)
def test_choices_are_those_of_one_run(tmp_path, measure, settings, chosen):
    one, parts = run_both(
        changing_raw(), tmp_path, measure=measure, duration=6, overlap=0, **settings
    )
    for part in parts:
        np.testing.assert_array_equal(part.attrs[chosen], one.attrs[chosen])
    assert_agree(one, parts)
