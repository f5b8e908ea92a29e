"""Each measure states all its facts, and every result finds them."""

import inspect
from typing import get_args

import mne_connectivity
import numpy as np
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters import ALL_SURROGATES, Quantity, make_connectivity
from mne_rpplv._catalog.options import own_options
from mne_rpplv._catalog.records import MEASURES, describe_values, find_record


@pytest.mark.parametrize("name", MEASURES)
def test_no_fact_is_missing(name):
    record = find_record(name)
    assert record.references and all("(" in entry for entry in record.references)
    assert record.null_models and set(record.null_models) <= set(ALL_SURROGATES)
    for quantity in [*record.outputs.values(), *record.variants.values()]:
        assert quantity.name and quantity.explanation.endswith(".")
        assert quantity.directed in (True, False)
    assert all(option.kind for option in own_options(name).values())
    if output := inspect.signature(getattr(rp, name)).parameters.get("output"):
        assert get_args(get_args(output.annotation)[0]) == tuple(record.outputs)
        assert output.default == next(iter(record.outputs))
    else:
        assert len(record.outputs) == 1


def test_a_quantity_cannot_leave_a_fact_out():
    with pytest.raises(TypeError, match="neutral"):
        Quantity(name="Coupling", unit="", directed=False)


@pytest.mark.parametrize("name", MEASURES)
def test_each_output_is_what_its_record_says(name):
    raw = rp.simulation.simulate_lagged_chain(4, rng=0)
    outputs = find_record(name).outputs
    for output, quantity in outputs.items():
        con = getattr(rp, name)(raw, **({"output": output} if len(outputs) > 1 else {}))
        values = con.get_data("dense")
        assert describe_values(con) is quantity
        assert con.attrs["directed"] == quantity.directed
        assert np.allclose(values, values.T) != quantity.directed
        assert quantity.signed or values.min() >= 0


@pytest.mark.parametrize(
    ("method", "attrs", "label"),
    [
        ("partial_plv", {}, "Partial phase-locking value"),
        ("partial_plv", {"output": "pvalue"}, "p-value"),
        ("coh", {"output": "pvalue"}, "p-value"),
        ("copula_glasso", {"estimator": "spcov"}, "Sparse coherence"),
        ("evoked_potential_map", {"output": "latency"}, "Response latency (s)"),
        ("true_coupling", {}, "True coupling (a.u.)"),
        ("custom", {}, "custom"),
    ],
)
def test_a_result_is_known_by_its_attributes(method, attrs, label):
    con = make_connectivity(np.eye(2), "ab", method=method, directed=False, **attrs)
    assert describe_values(con).label == label


def test_results_of_mne_connectivity_find_their_record():
    samples = np.random.default_rng(0).standard_normal((4, 3, 200))
    coh, dpli = mne_connectivity.spectral_connectivity_epochs(
        samples, method=["coh", "dpli"], sfreq=100, fmin=10, fmax=20, faverage=True
    )
    assert describe_values(coh).label == "Coherence"
    assert (describe_values(dpli).neutral, describe_values(dpli).directed) == (
        0.5,
        True,
    )
