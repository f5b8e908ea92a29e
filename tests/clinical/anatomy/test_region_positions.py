import mne
import numpy as np
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters import make_connectivity
from mne_rpplv.clinical import label_contacts, pool_by_region, region_positions

PLACES = {"A1": [0.01, 0, 0], "A2": [0.02, 0.01, 0], "A3": [0.03, 0, 0]}
PLACES |= {"B1": [0, 0.04, 0], "B2": [0, 0.05, 0]}
REGIONS = {"A1": "arch", "A2": "arch", "A3": "arch", "B1": "pair", "B2": "pair"}


def test_a_region_lies_at_its_central_contact_in_the_same_frame():
    contacts = mne.channels.make_dig_montage(dict(PLACES), coord_frame="ras")
    for regions in (REGIONS, dict(reversed(REGIONS.items()))):
        stated = region_positions(contacts, regions).get_positions()
        assert stated["coord_frame"] == "ras"
        found = list(stated["ch_pos"].values())
        np.testing.assert_array_equal(found, [PLACES["A2"], PLACES["B1"]])
    only = region_positions(PLACES, REGIONS, names=["A3"]).get_positions()["ch_pos"]
    assert list(only) == ["arch"] and only["arch"].tolist() == PLACES["A3"]


def test_what_has_no_position_or_region_is_named():
    with pytest.warns(RuntimeWarning, match="No node in lost"):
        assert len(region_positions(PLACES, REGIONS | {"C1": "lost"}).ch_names) == 2
    with pytest.raises(ValueError, match="None of the nodes"):
        region_positions(PLACES, REGIONS, names=["arch"])


def test_a_pooled_network_asks_for_its_positions():
    con = make_connectivity(np.ones((5, 5)), list(PLACES), method="plv", directed=False)
    with pytest.raises(ValueError, match="region_positions"):
        rp.viz.plot_network_on_brain(pool_by_region(con, REGIONS), PLACES)


def test_correlations_of_sources_do_not_cancel_when_pooled():
    names, values = ["a-lh", "b-lh", "c-rh"], np.outer(*[[1, -1, 0.5]] * 2)
    con = make_connectivity(values, names, method="partial_correlation", directed=False)
    pooled = pool_by_region(con, dict(zip(names, "LLR", strict=True)))
    assert pooled.get_data("dense")[0, 1] == 0.5 and pooled.attrs["arbitrary_sign"]


def test_real_regions_lie_within_themselves(shared):
    subjects = shared / "data/implant/subjects"
    info = mne.io.read_info(shared / "data/implant/implant_ieeg.fif")
    atlas = subjects / "sample_ecog/mri/aparc+aseg.mgz"
    trans = mne.coreg.estimate_head_mri_t("sample_ecog", subjects)
    places = region_positions(info, label_contacts(info, atlas, trans=trans))
    table = label_contacts(places, atlas, trans=trans)
    assert len(table) > 20 and table["name"].tolist() == table["region"].tolist()
