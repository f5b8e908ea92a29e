import mne
import numpy as np
import pandas as pd
import pytest
from mne_connectivity import read_connectivity

import mne_rpplv as rp
from mne_rpplv.pipeline._command_line.main import main

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture
def run(tmp_path):
    raw = rp.simulation.simulate_lagged_chain(4, duration=40, rng=0)
    raw.save(tmp_path / "chain_raw.fif", fmt="double")
    arguments = ["run", str(tmp_path / "chain_raw.fif"), "--out", str(tmp_path)]
    return lambda flags: main([*arguments, "--overwrite", *flags.split()])


def test_only_the_links_are_listed_and_nothing_is_lost(run, tmp_path):
    flags = "--band 8 16 --duration 20 --overlap 0 --zero-lag remove --sparsity 0.01"
    assert run(f"{flags} --significant 0.001") == 0
    assert len(pd.read_csv(tmp_path / "edges.tsv", sep="\t")) == 3
    kept, untested, pvalues = (
        read_connectivity(tmp_path / f"network-{name}.nc")
        for name in ("con", "untested", "pvalues")
    )
    expected = rp.stats.keep_significant(untested, pvalues, alpha=0.001)
    np.testing.assert_array_equal(kept.get_data(), expected.get_data())
    assert np.count_nonzero(untested.get_data()) > np.count_nonzero(kept.get_data())
    assert kept.attrs["zero_lag"] == "remove"
    assert "p ≤ 0.001" in (tmp_path / "report.html").read_text()

    assert run(flags) == 0
    assert not (tmp_path / "network-pvalues.nc").exists()


def test_one_call_gives_the_network_and_its_test(run, tmp_path, caplog):
    assert run("--measure granger_causality --order 3 --static --significant 0.05") == 0
    assert caplog.text.count("Estimating") == 1
    raw = mne.io.read_raw(tmp_path / "chain_raw.fif")
    for name, output in {"untested": "gc", "pvalues": "pvalue"}.items():
        np.testing.assert_allclose(
            read_connectivity(tmp_path / f"network-{name}.nc").get_data(),
            rp.granger_causality(raw, order=3, output=output).get_data(),
        )


def test_a_measure_with_no_test_of_its_own_meets_surrogates(run, tmp_path):
    assert (
        run("--static --measure cross_correlation --output lag --significant 0.2") == 0
    )
    con = read_connectivity(tmp_path / "network-con.nc")
    assert con.attrs["n_surrogates"] == 50
    np.testing.assert_allclose(np.diag(con.get_data("dense"), 1), 0.02)


def test_p_values_cannot_be_tested(run, capsys):
    assert run("--output pvalue --significant 0.05") == 1
    assert "Leave out" in capsys.readouterr().err
