from functools import partial

import pytest

from mne_rpplv.clinical import read_electrodes, read_onset_zone, read_stimulation_events

from .tables import ELECTRODES

READERS = [
    (partial(read_electrodes, unit="mm"), 20_000, 10),
    (read_onset_zone, 5_000, 1),
    (read_stimulation_events, 100_000, 30),
]


@pytest.mark.parametrize(("read", "rows", "megabytes"), READERS)
def test_a_table_past_its_limit_is_refused_unparsed(save, read, rows, megabytes):
    limit = f"limit for such a file is {rows:,} rows and {megabytes} MB"
    for ending in ("\n", "\r", "\r\n"):
        with pytest.raises(ValueError, match=f"has {rows + 1:,} rows, and the {limit}"):
            read(save(f"x{ending}" * (rows + 2)))
    with pytest.raises(ValueError, match=f"is larger than {megabytes} MB"):
        read(save(b"x" * (megabytes * 10**6 + 1)))


def test_contacts_are_counted_also_in_one_row(save):
    names = [f"A{number}" for number in range(5001)]
    assert read_onset_zone(save("\n".join(["name", *names[1:], ""]))) == names[1:]
    with pytest.raises(ValueError, match="5,001 contacts, and the limit is 5,000"):
        read_onset_zone(save(",".join(names)))


def test_a_spreadsheets_empty_last_rows_do_not_count(save):
    path = save(ELECTRODES + "\t\t\t\r\n" * 2**20)
    assert read_electrodes(path, unit="mm").ch_names == ["A1", "A2"]
