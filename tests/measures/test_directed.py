"""What PTE, Granger causality and cross-correlation have in common."""

import mne
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_rpplv as rp
from mne_rpplv._adapters.input import signals

OUTPUTS = {
    rp.phase_transfer_entropy: ["dpte", "pte"],
    rp.granger_causality: ["pvalue", "gc"],
    rp.cross_correlation: ["lag", "peak"],
}


@pytest.mark.parametrize("measure", OUTPUTS)
def test_a_list_of_outputs_equals_single_calls(measure):
    raw = rp.simulation.simulate_lagged_chain(duration=8, rng=0)
    results = measure(raw, duration=4, output=OUTPUTS[measure])
    for name, con in zip(OUTPUTS[measure], results, strict=True):
        assert con.attrs["output"] == name
        assert_array_equal(
            con.get_data(), measure(raw, duration=4, output=name).get_data()
        )
    for bad in ["both", [], [OUTPUTS[measure][0], None]]:
        with pytest.raises(ValueError, match="output must be one of"):
            measure(raw, output=bad)


@pytest.mark.parametrize(
    ("measure", "options", "tolerance"),
    [
        (rp.phase_transfer_entropy, {"fmin": 20, "fmax": 60}, 2e-3),
        (rp.granger_causality, {}, 1e-12),
        (rp.cross_correlation, {}, 1e-12),
    ],
)
def test_a_raw_read_in_blocks_gives_the_same(
    measure, options, tolerance, tmp_path, monkeypatch
):
    rp.simulation.simulate_lagged_chain(duration=40, rng=0).save(tmp_path / "a_raw.fif")
    raw = mne.io.read_raw_fif(tmp_path / "a_raw.fif")
    raw.annotations.append(11.0, 0.5, "BAD")
    whole = measure(raw, **options)
    monkeypatch.setattr(signals, "BLOCK_VALUES", 3000)
    assert_allclose(
        measure(raw, **options).get_data(), whole.get_data(), atol=tolerance
    )
    assert not raw.preload
