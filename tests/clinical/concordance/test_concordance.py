import mne
import numpy as np
import pandas as pd
import pytest

from mne_rpplv._adapters import make_connectivity
from mne_rpplv.clinical import concordance
from mne_rpplv.source import apply_inverse_labels, extract_labels

from ...heads import patient, small_epochs, small_inverse

REGIONS = {"a": [0, 0, 50], "b": [40, 0, 50], "c": [0, 60, 50], "idle": [0, -60, 50]}
CONTACTS = {"A1": [0, 0, 45], "B1": [40, 12, 50], "C1": [0, 60, 55], "D1": [0, 35, 50]}


def montage(millimetres, frame="head", shift=0.0):
    points = {name: np.array(at) / 1e3 + shift for name, at in millimetres.items()}
    return mne.channels.make_dig_montage(points, coord_frame=frame)


def network(names, edges, output="peak"):
    values = np.zeros((len(names), len(names)))
    for (first, second), value in edges.items():
        values[first, second] = value
        values[second, first] = -value if output == "lag" else value
    return make_connectivity(
        values, list(names), method="cross_correlation", directed=output == "lag",
        output=output,
    )  # fmt: skip


MEG = network(REGIONS, {(0, 1): -0.9, (1, 2): 0.7, (0, 3): 0.1})
IEEG = network(CONTACTS, {(0, 1): 0.8, (1, 3): 0.6, (2, 3): 0.2})


def test_worked_example():
    table, summary = concordance(
        MEG,
        IEEG,
        montage(REGIONS),
        montage(CONTACTS),
        onset_zone=["a1", "D1"],
        meg_lags=network(REGIONS, {(0, 1): 0.02, (1, 2): 0.03}, "lag"),
        ieeg_lags=network(CONTACTS, {(0, 1): 0.018, (1, 3): -0.01}, "lag"),
    )
    assert list(table["name"]) == ["a", "b", "c"]
    assert list(table["nearest"]) == ["A1", "B1", "D1"]  # C1 is nearer, but no node
    np.testing.assert_allclose(table["distance"], [0.005, 0.012, 0.025])
    np.testing.assert_allclose(table["strength"], [0.9, 1.6, 0.7])
    np.testing.assert_allclose(table["lead"], [0.02, 0.005, -0.03])
    assert list(table["concordant"]) == [True, True, False]
    assert list(table["in_onset_zone"]) == [True, False, False]
    assert summary.pop("onset_zone_found") == ["a1"]
    expected = {"concordant_share": 2 / 3, "n_concordant": 2, "distance": 0.012}
    expected |= {"meg_nodes": 3, "meg_links": 2, "ieeg_nodes": 3, "ieeg_links": 2}
    expected |= {"meg_strength": 0.8, "ieeg_strength": 0.7, "onset_zone_share": 0.5}
    expected |= {"meg_delay": 0.025, "ieeg_delay": 0.014, "delay_error": 0.002}
    assert summary == pytest.approx(expected)


def test_threshold_radius_and_length():
    def summary(**options):
        places = montage(REGIONS), montage(CONTACTS)
        return concordance(MEG, IEEG, *places, **options).summary

    assert summary(threshold=0)["concordant_share"] == 3 / 4
    assert summary(radius=0.03)["concordant_share"] == 1
    assert summary(min_length=0.05)["meg_links"] == 1
    assert np.isnan(summary()["meg_delay"])
    with pytest.raises(ValueError, match="radius .in metres."):
        summary(radius=20)
    with pytest.raises(ValueError, match="onset_zone names Z9"):
        summary(onset_zone=["Z9"])


def test_networks_without_links():
    places = montage(REGIONS), montage(CONTACTS)
    table, summary = concordance(network(REGIONS, {}), IEEG, *places)
    assert table.empty and np.isnan(summary["concordant_share"])
    summary = concordance(MEG, network(CONTACTS, {}), *places).summary
    assert summary["concordant_share"] == 0


def test_frames_are_converted_with_trans_in_either_direction(tmp_path):
    trans = mne.transforms.Transform("head", "mri")
    trans["trans"][:3, 3] = 0.03
    mne.transforms.invert_transform(trans).save(tmp_path / "a-trans.fif")
    places = montage(REGIONS), montage(CONTACTS, "mri", 0.03)
    for given in (trans, tmp_path / "a-trans.fif"):
        table = concordance(MEG, IEEG, *places, trans=given).table
        np.testing.assert_allclose(table["distance"], [0.005, 0.012, 0.025], atol=1e-8)


def test_frames_and_units_are_never_guessed():
    in_millimetres = {name: 1e3 * np.array(at) for name, at in CONTACTS.items()}
    for contacts, message in [
        (montage(CONTACTS, "mri"), "Pass trans"),
        (montage(CONTACTS, "ras"), "scanner RAS coordinates, but head"),
        (montage(CONTACTS, "unknown"), "frame of the positions is not known"),
        (montage(CONTACTS).get_positions()["ch_pos"], "is not known"),
        (montage(in_millimetres), "must be in metres"),
        (mne.create_info(list(CONTACTS), 100, "seeg"), "no position for any"),
    ]:
        with pytest.raises(ValueError, match=message):
            concordance(MEG, IEEG, montage(REGIONS), contacts)


def test_missing_positions_and_swapped_arguments():
    regions = montage(REGIONS)
    three = montage({name: at for name, at in CONTACTS.items() if name != "A1"})
    with pytest.warns(RuntimeWarning, match="no position for A1"):
        assert concordance(MEG, IEEG, regions, three).summary["n_concordant"] == 1
    with pytest.raises(ValueError, match="meg_lags must come from"):
        concordance(MEG, IEEG, regions, montage(CONTACTS), meg_lags=MEG)
    for output, message in [
        ("lag", "meg holds lags"),
        ("latency", "latencies"),
        ("pvalue", "holds p-values"),
    ]:
        with pytest.raises(ValueError, match=message):
            concordance(network(REGIONS, {}, output), IEEG, regions, montage(CONTACTS))


def test_bipolar_nodes_lie_between_their_contacts():
    places = {"A1": [0, 0, 45], "A2": [0, 0, 41], "B1": [40, 2, 50], "B2": [40, 6, 50]}
    info = mne.create_info(list(places), 100, "seeg").set_montage(montage(places))
    pairs = network(["A1-A2", "B1-B2", "B2-B3"], {(0, 1): 1, (0, 2): 1})
    for contacts in (montage(places), info):
        with pytest.warns(RuntimeWarning, match="no position for B2-B3"):
            table, summary = concordance(
                MEG, pairs, montage(REGIONS), contacts, onset_zone=["A2"]
            )
        np.testing.assert_allclose(table["distance"][:2], [0.007, 0.004])
        assert summary["onset_zone_found"] == ["A2"]


@pytest.mark.parametrize("frame", ["head", "mri"])
def test_label_signals_remember_their_frame_on_disk(tmp_path, frame):
    evoked, inverse, labels = (
        small_epochs().average(),
        small_inverse(),
        patient().patches,
    )
    trans = inverse["mri_head_t"]
    if frame == "head":
        signals = apply_inverse_labels(evoked, inverse, labels)
    else:
        src = inverse["src"].copy()
        for part in src:
            mne.transform_surface_to(part, "mri", trans)
        stc = mne.minimum_norm.apply_inverse(evoked, inverse, pick_ori="normal")
        signals = extract_labels(stc, labels, src)
    signals.save(tmp_path / "labels-ave.fif")
    (signals,) = mne.read_evokeds(tmp_path / "labels-ave.fif")
    con = network(signals.ch_names, {(0, 1): 1, (1, 2): 1})
    truth = montage(dict(zip(con.names, 1e3 * patient().positions, strict=True)))
    assert concordance(con, con, signals, truth, trans=trans).summary["distance"] < 1e-6


def test_the_order_of_the_channels_changes_nothing():
    rng = np.random.default_rng(0)
    links = {(0, 1): 0.8, (1, 2): 0.8, (1, 3): 0.6}
    lags = {(0, 1): 0.02, (1, 2): -0.03, (1, 3): 0.01}
    # Two regions lie midway between two contacts, so that ties must be broken.
    contacts = {
        "A1": [0, 0, 45],
        "A2": [0, 0, 55],
        "B1": [40, 9, 50],
        "B2": [40, -9, 50],
    }

    def confront(*orders):
        def reordered(places, edges, output="peak"):
            order = orders[places is REGIONS]
            moved = {tuple(order[list(pair)]): value for pair, value in edges.items()}
            return network(
                np.array(list(places))[order.argsort()].tolist(), moved, output
            )

        table, summary = concordance(
            reordered(REGIONS, links),
            reordered(contacts, links),
            montage(REGIONS),
            montage(contacts),
            onset_zone=["A1"],
            meg_lags=reordered(REGIONS, lags, "lag"),
            ieeg_lags=reordered(contacts, lags, "lag"),
        )
        assert summary.pop("onset_zone_found") == ["A1"]
        return table.sort_values("name", ignore_index=True), summary

    table, summary = confront(np.arange(4), np.arange(4))
    for _ in range(4):
        other_table, other_summary = confront(rng.permutation(4), rng.permutation(4))
        pd.testing.assert_frame_equal(other_table, table)
        assert other_summary == pytest.approx(summary, nan_ok=True)
