import mne
import numpy as np
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters.quality.gaps import marks_gap


def marked(text, ch_names=()):
    data = np.random.default_rng(0).normal(size=(3, 1000))
    raw = mne.io.RawArray(data, mne.create_info(["A1", "A2", "A3"], 100, "seeg"))
    return raw.set_annotations(mne.Annotations([4.5], [1], [text], ch_names=[ch_names]))


def windows(data, **options):
    return list(rp.partial_correlation(data, duration=2, **options).times)


@pytest.mark.parametrize("as_epochs", [False, True])
def test_a_mark_costs_data_only_if_its_channel_is_used(as_epochs):
    data = marked("BAD_pop", ["A3"])
    if as_epochs:
        data = mne.make_fixed_length_epochs(data, 10, True, reject_by_annotation=False)
    assert windows(data, picks=["A1", "A2"]) == [1, 3, 5, 7, 9]
    assert windows(data, picks=["A1", "A2"], names=["A3", "B"]) == [1, 3, 5, 7, 9]
    assert windows(data, picks=["A1", "A3"]) == [1, 3, 7, 9]
    assert len(data.annotations) == 1


def test_a_join_holds_for_all_channels():
    assert windows(marked("EDGE x", ["A3"]), picks=["A1", "A2"]) == [1, 3, 7, 9]


@pytest.mark.parametrize(
    "text",
    ["Comment/BAD_x", "Comment/Comment/EDGE boundary", "Bad Interval/UserDefined"],
)
def test_brainvision_markers_count_whatever_their_type(text):
    assert marks_gap(text)
    assert windows(marked(text)) == [1, 3, 7, 9]


@pytest.mark.parametrize("text", ["Comment/feels bad", "good/bad", "Stimulus/S  1"])
def test_other_texts_do_not(text):
    assert not marks_gap(text)
    assert windows(marked(text)) == [1, 3, 5, 7, 9]
