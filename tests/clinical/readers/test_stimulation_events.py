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
