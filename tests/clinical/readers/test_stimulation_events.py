import numpy as np
import pandas as pd
import pytest

from mne_rpplv.clinical import read_stimulation_events


@pytest.mark.parametrize(
    "text",
    [
        "Onset (ms);Anode;Cathode\n1500;A1;A2",
        "time,trial_type\n0.5,sleep\n1.5,A1 – A2",
    ],
)
def test_other_layouts_of_events(save, text):
    (pulse,) = read_stimulation_events(save(text))
    assert (pulse["onset"], pulse["description"]) == (1.5, "A1-A2")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("onset,site\n#REF!,A1-A2", "line 2: onset is '#REF!'"),
        ("onset,site\n,A1-A2", "needs an onset"),
        ("onset (samples),site\n1,A1-A2", "in samples"),
        ("onset,trial_type\n1,sleep", "no good pulse"),
        ("onset\tsite\n950\tA1-A2\n1,200\tA1-A2", "line 3: .*thousands"),
    ],
)
def test_faulty_events_name_the_cause(save, text, cause):
    with pytest.raises(ValueError, match=cause):
        read_stimulation_events(save(text))


def test_real_table_agrees_with_pandas(shared):
    folder = shared / "data/stimulation"
    events = pd.read_csv(folder / "events.tsv", sep="\t")
    pulses = read_stimulation_events(folder / "events.tsv")
    np.testing.assert_allclose(pulses.onset, events["onset"])
    assert list(pulses.description) == list(events["electrical_stimulation_site"])


def test_artefact_rows_become_bad_marks(save):
    path = save(
        "onset\tduration\ttrial_type\tsite\telectrodes_involved_onset\toffset\n"
        "1\t0\tstimulation\tA1-A2\tn/a\tn/a\n"
        "2\t0.5\tartefact\tn/a\tall\t2.5\n"
        "3\tn/a\tArtifact\tA1-A2\tA1,a2\t4.5\n"
        "5\t1\tBAD_move\tn/a\tA1,Z9\tn/a\n"
    )
    marks = read_stimulation_events(path)
    texts = ["A1-A2", "BAD_artefact", "BAD_Artifact", "BAD_move"]
    assert list(marks.description) == texts
    assert list(marks.duration) == [0, 0.5, 1.5, 1]
    assert not any(marks.ch_names)
    marks = read_stimulation_events(path, names=["POL A1", "POL A2", "POL A3"])
    assert list(marks.ch_names) == [(), (), ("POL A1", "POL A2"), ()]
    with pytest.raises(ValueError, match="line 3: an artefact needs an onset"):
        read_stimulation_events(save("onset,trial_type\n1,A1-A2\nn/a,artefact"))
