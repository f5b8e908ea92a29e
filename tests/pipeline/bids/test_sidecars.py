import pytest

from .files import marks, read, write_json, write_recording, write_tsv

HEADER = ["onset", "duration", "trial_type"]


def test_the_closest_table_applies_and_no_other_recordings(tmp_path):
    folder = write_recording(tmp_path, "sub-1_ses-1_task-a").parent
    foreign = ["sub-1_ses-1_task-a_acq-b", "sub-1_ses-1_task-ab", "sub-1_space-x"]
    for stem in foreign:
        write_tsv(folder / f"{stem}_events.tsv", HEADER, [1, 0, "foreign"])
    assert marks(read(tmp_path)) == []
    for name in [
        "events.tsv",
        "task-a_events.tsv",
        "sub-1/sub-1_events.tsv",
        "sub-1/ses-1/sub-1_ses-1_task-a_events.tsv",
        "sub-1/ses-1/ieeg/sub-1_events.tsv",
        "sub-1/ses-1/ieeg/sub-1_ses-1_task-a_events.tsv",
    ]:
        write_tsv(tmp_path / name, HEADER, [1, 0, name])
        assert marks(read(tmp_path)) == [(1, 0, name)]


def test_nothing_above_the_root_applies(tmp_path):
    write_recording(tmp_path / "sub-1")
    write_tsv(tmp_path / "events.tsv", HEADER, [1, 0, "foreign"])
    assert marks(read(tmp_path / "sub-1")) == []


def test_two_equally_close_tables_must_agree(tmp_path):
    folder = write_recording(tmp_path, "sub-1_task-a_run-1").parent
    for stem in ("sub-1_task-a", "sub-1_run-1"):
        write_tsv(folder / f"{stem}_events.tsv", HEADER, [1, 0, "x"])
    assert marks(read(tmp_path)) == [(1, 0, "x")]
    write_tsv(folder / "sub-1_run-1_events.tsv", HEADER, [2, 0, "x"])
    with pytest.raises(ValueError, match="run-1_events.tsv and .* both apply"):
        read(tmp_path)


def test_json_is_merged_key_by_key(tmp_path):
    own = write_recording(tmp_path).with_suffix(".json")
    write_json(tmp_path / "task-a_ieeg.json", PowerLineFrequency=60)
    write_json(tmp_path / "task-a_eeg.json", PowerLineFrequency=16.7)
    write_json(own, TaskName="a")
    assert read(tmp_path).info["line_freq"] == 60
    for stated, expected in [(50, 50), ("50", 50), ("n/a", None), (float("nan"), None)]:
        write_json(own, PowerLineFrequency=stated)
        assert read(tmp_path).info["line_freq"] == expected


def test_a_table_that_is_not_fetched_is_not_passed_over(tmp_path):
    folder = write_recording(tmp_path).parent
    (folder / "sub-1_channels.tsv").symlink_to("absent")
    with pytest.raises(FileNotFoundError, match="channels.tsv is a link"):
        read(tmp_path)


def test_a_recording_in_parts_is_split_or_refused(tmp_path):
    own = write_recording(tmp_path).with_suffix(".json")
    write_json(own, RecordingType="Epoched ", EpochLength=4)
    assert marks(read(tmp_path)) == [(4, 0, "EDGE boundary"), (8, 0, "EDGE boundary")]
    write_json(own, RecordingType="discontinuous")
    with pytest.raises(ValueError, match="where its parts are joined"):
        read(tmp_path)
    write_tsv(tmp_path / "events.tsv", HEADER, [5, 0, "EDGE"])
    assert marks(read(tmp_path)) == [(5, 0, "EDGE")]


def test_a_sidecar_that_cannot_be_right_is_told(tmp_path):
    own = write_recording(tmp_path).with_suffix(".json")
    write_json(own, SamplingFrequency=127.6, RecordingType="continuous")
    read(tmp_path)
    write_json(own, SamplingFrequency=256)
    with pytest.warns(RuntimeWarning, match="256 Hz, but the data file says 128"):
        assert read(tmp_path).info["sfreq"] == 128
    write_json(own, RecordingType="trials")
    with pytest.warns(RuntimeWarning, match="'trials'.* taken to be continuous"):
        read(tmp_path)
    own.unlink()
    (tmp_path / "channels.tsv").touch()
    with pytest.warns(RuntimeWarning, match="channels.tsv is empty"):
        read(tmp_path)
