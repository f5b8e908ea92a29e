import numpy as np
import pytest

from mne_rpplv._adapters import make_connectivity
from mne_rpplv._logging import warn
from mne_rpplv.pipeline._report import captions, text
from mne_rpplv.pipeline._report.contents import Contents, Extra
from mne_rpplv.pipeline._report.sections import build


def contents_of(method="phase_locking_value", given=None, **attrs):
    attrs = {"directed": False, "times": [0, 1]} | attrs
    con = make_connectivity(np.zeros((2, 2, 2)), ["a", "b"], method=method, **attrs)
    return Contents(con=con, findings=[], **given or {})


@pytest.mark.parametrize("attrs", [{}, {"alpha": 0.05}])
def test_every_figure_says_if_it_shows_only_what_passed_a_test(attrs):
    contents = contents_of(**attrs)
    for describe in (captions.timeline, captions.matrix, captions.strongest):
        assert ("significant" in describe(contents, contents.con)) == bool(attrs)
    assert ("is a mean" in captions.strongest(contents, contents.con)) == bool(attrs)


def test_the_colours_of_lags_are_explained():
    contents = contents_of("cross_correlation", directed=True, output="lag")
    caption = captions.timeline(contents, contents.con)
    assert "first node leads" in caption and "weak coupling" in caption
    assert "no arrow has no delay" in captions.strongest(contents, contents.con)


def test_the_rows_of_a_stimulation_map_are_the_stimulated_contacts():
    contents = contents_of("evoked_potential_map", directed=True, output="amplitude")
    assert "row is a stimulated contact" in captions.matrix(contents, contents.con)


def test_nothing_denies_that_epochs_were_left_out():
    contents = contents_of(given={"left_out": {}, "facts": {"Epochs": "14 of rest"}})
    said = text.left_out(contents)
    assert "no window" not in said and "If any epochs were left out" in said


@pytest.mark.filterwarnings("ignore")
def test_the_warnings_of_a_commands_figures_name_flags():
    part = Extra("Part", lambda: warn("Check `trans`.") or "", is_figure=False)
    _, notes = build(contents_of(given={"extras": [part], "is_command": True}))
    assert "Check --trans." in notes
