import struct
from importlib import import_module
from inspect import signature
from itertools import pairwise

import mne
import numpy as np
import pymef
import pytest
import scipy.io

from mne_rpplv._adapters.input.containers import to_signals
from mne_rpplv._adapters.input.formats.marks import list_marks, set_marks, true_marks
from mne_rpplv._adapters.input.formats.pauses import find_pauses
from mne_rpplv._adapters.quality.gaps import clean_stretches

from . import files

STAMPS = [*range(4), *range(6, 10), *range(70, 74)]  # Pauses after 4 and 8 s
MARKS = [(1, 0, "early"), (7, 1, "BAD_a"), (30, 0, "paused"), (72, 1, "BAD_b@@A2")]


def read(path, reader=mne.io.read_raw):
    return reader(path, verbose="error")


def stretches(raw):
    signals = to_signals(raw, None, None, None, True)
    return [span[1:] for span in clean_stretches(signals, signals.gaps)]


@pytest.fixture
def paused(tmp_path):
    return read(files.write_paused_edf(tmp_path / "x.edf", STAMPS, MARKS))


@pytest.mark.parametrize(("name", "width"), [("x.edf", 2), ("x.bdf", 3)])
def test_a_paused_edf_is_split_and_its_marks_are_put_in_place(tmp_path, name, width):
    raw = read(files.write_paused_edf(tmp_path / name, STAMPS, MARKS, width))
    before = list_marks(raw.annotations)
    assert [mark for mark in true_marks(raw) if "boundary" not in mark[2]] == [
        (1, 0, "early", ()),
        (5, 1, "BAD_a", ()),
        (8, 0, "paused", ()),
        (10, 1, "BAD_b", ("A2",)),
    ]
    assert stretches(raw) == [
        (0, 400),
        (400, 500),
        (600, 800),
        (800, 1000),
        (1100, 1200),
    ]
    assert list_marks(raw.annotations) == before


def test_placing_marks_twice_changes_nothing(paused):
    marks = true_marks(paused)
    assert true_marks(set_marks(paused, marks)) == marks
    paused.crop(5.5, 10.5)
    assert sorted(true_marks(paused)) == sorted(list_marks(paused.annotations))


def test_a_cropped_raw_keeps_its_pauses_and_the_users_marks(paused):
    paused.annotations.append(9, 0.5, "BAD_mine")
    paused.crop(3, 9.99).load_data()
    assert stretches(paused) == [
        (0, 100),
        (100, 200),
        (300, 500),
        (500, 600),
        (650, 700),
    ]


def test_whole_files_may_be_joined_but_parts_are_refused(paused):
    once = stretches(paused)
    twice = mne.concatenate_raws([paused.copy(), paused.copy()])
    assert stretches(twice) == once + [(a + 1200, b + 1200) for a, b in once]
    with pytest.raises(ValueError, match="each file on its own"):
        stretches(twice.crop(1))


def test_a_discontinuous_edf_without_a_pause_is_one_stretch(tmp_path):
    path = files.write_paused_edf(tmp_path / "x.edf", np.arange(5) + 0.25)
    assert stretches(read(path)) == [(0, 500)]


def test_pauses_of_unknown_place_are_refused(tmp_path):
    path = files.write_paused_edf(tmp_path / "a.edf", [0, 1, "?", 9])
    with pytest.raises(ValueError, match="Record 3 .* no time stamp"):
        stretches(read(path))
    path = files.write_paused_edf(tmp_path / "b.edf", [0, 1, 0, 1], MARKS[:1])
    with pytest.raises(ValueError, match="backward after 2 s"):
        stretches(read(path))


def test_a_loaded_raw_outlives_its_file(paused):
    paused.load_data().set_annotations(None).filenames[0].unlink()
    assert stretches(paused) == [(0, 1200)]


def test_biosemi_restarts(tmp_path):
    status = np.full(1200, 5 + 2**20)
    status[:100] += 2**16
    status[700:800] += 2**16
    raw = read(files.write_biosemi(tmp_path / "x.bdf", status))
    assert stretches(raw) == [(0, 700), (700, 1200)]


@pytest.mark.parametrize(
    ("stamps", "expected"),
    [
        ([(0, 36000.5), (300, 36003.501), (700, 36100.2)], [(0, 700), (700, 1200)]),
        ([(0, 86398.5), (300, 1.5)], [(0, 1200)]),  # Midnight
        ([(0, 100), (350, 103)], [(0, 1200)]),  # Stamps in whole seconds
    ],
)
def test_persyst_sample_times(tmp_path, stamps, expected):
    raw = read(files.write_persyst(tmp_path / "x.lay", stamps=stamps))
    assert stretches(raw) == expected


@pytest.mark.parametrize("n_first", [500, 510])
def test_nihon_kohden_blocks_are_split_at_the_sample(tmp_path, n_first):
    blocks = [files.noise(n_first, 3), files.noise(300, 3)]
    raw = read(files.write_nihon_kohden(tmp_path / "x.EEG", blocks))
    assert stretches(raw) == [(0, n_first), (n_first, n_first + 300)]
    assert stretches(raw.crop(0.01)) == [(0, n_first - 1), (n_first - 1, n_first + 299)]


def test_no_zero_between_nsx_packets_is_used(tmp_path):
    path = files.write_nsx(tmp_path / "x.ns2", [(0, 600), (900, 300)])
    assert stretches(read(path, mne.io.read_raw_nsx)) == [(0, 600), (900, 1200)]


@pytest.mark.parametrize("packets", [[(0, 500), (0, 800)], [(0, 1), (0, 800)]])
def test_an_nsx_clock_that_restarts_is_refused(tmp_path, packets):
    with pytest.raises(ValueError, match="restarts"):
        find_pauses(files.write_nsx(tmp_path / "x.ns2", packets))


def test_an_nsx_clock_in_nanoseconds_is_refused(tmp_path):
    content = bytearray(files.write_nsx(tmp_path / "x.ns2", [(0, 100)]).read_bytes())
    struct.pack_into("<I", content, 290, 10**9)
    (tmp_path / "x.ns2").write_bytes(content)
    with pytest.raises(ValueError, match="ticks at 1,000,000,000 Hz"):
        find_pauses(tmp_path / "x.ns2")


def test_a_new_segment_of_gdf(tmp_path):
    path = files.write_gdf(tmp_path / "x.gdf", [100, 100], [(200, 1), (500, 0x7FFE)])
    assert stretches(read(path)) == [(0, 500), (500, 1200)]


@pytest.mark.parametrize("n_files", [1, 2])
@pytest.mark.parametrize(
    ("starts", "n_before", "ends"),
    [
        ([0, 4, 8, 12], 0, [1600]),
        ([0, 4, 8, 12], 50, [400, 800, 1200, 1600]),
        ([0, 4, 20, 24], 0, [800, 1600]),
        ([0, 4, 8, 13], 0, [1200, 1600]),
        ([0, 0, 0, 0], 0, [1600]),  # A clock that counts within each trial
    ],
)
def test_ctf_trials(tmp_path, starts, n_before, n_files, ends):
    raw = read(files.write_ctf(tmp_path / "x.ds", starts, n_before, n_files))
    assert stretches(raw) == list(pairwise([0, *ends]))


@pytest.mark.parametrize(("width", "kind"), [(2, 1), (4, 2), (2, 3)])
def test_neuroscan_restarts_and_dc_resets(tmp_path, width, kind):
    events = [(300, 0), (500, 0xE), (800, 0xB)]
    path = files.write_neuroscan(tmp_path / "x.cnt", events, width, kind)
    assert stretches(read(path)) == [(0, 500), (500, 800), (800, 1200)]


def test_ants_marks_split_even_where_bad_ones_are_kept(tmp_path):
    raw = mne.io.RawArray(files.noise(2, 1200), mne.create_info(2, 100, "eeg"))
    raw.set_annotations(mne.Annotations([2, 5], 0, ["impedance", "BAD_disconnection"]))
    (tmp_path / "x.cnt").write_bytes(b"RIFF")
    raw.filenames = [tmp_path / "x.cnt"]
    gaps = to_signals(raw, None, None, None, False).gaps
    assert {gap[1:] for gap in gaps} == {(200, 200), (500, 500)}


@pytest.mark.parametrize(("n_trials", "expected"), [(1, []), (3, [4, 8])])
def test_curry_trials(tmp_path, n_trials, expected):
    path = files.write_curry(tmp_path / "x.cdt", n_trials)
    assert find_pauses(path).times == expected


def test_egi_pauses_and_segments(tmp_path):
    import_module("defusedxml.ElementTree")  # MNE 1.10 uses it, but does not import it.
    raw = read(files.write_egi(tmp_path / "x.mff", [None, 2, 0]))
    assert stretches(raw) == [(0, 2000), (2500, 3500), (3500, 4500)]


def test_no_zero_of_a_neuralynx_pause_is_used(tmp_path):
    reader = pytest.importorskip("neo.rawio").NeuralynxRawIO
    if "gap_tolerance_ms" in signature(reader).parameters:
        pytest.skip("MNE cannot read pauses through this version of neo.")
    path = files.write_neuralynx(tmp_path / "x", [0, 512, 2000, 2512])
    raw = read(path, mne.io.read_raw_neuralynx)
    assert stretches(raw) == [(0, 1024), (2000, 3024)]


def test_a_fif_file_with_a_skip(tmp_path):
    raw = mne.io.RawArray(files.noise(2, 1200), mne.create_info(2, 100, "eeg"))
    raw.set_annotations(mne.Annotations(4, 2, "BAD_ACQ_SKIP"))
    raw.save(tmp_path / "x_raw.fif", buffer_size_sec=1)
    assert stretches(read(tmp_path / "x_raw.fif")) == [(0, 400), (600, 1200)]


def test_mef_segments(tmp_path):
    pytest.importorskip("mne.io.mef")
    path = str(tmp_path / "x.mefd")
    session = pymef.mef_session.MefSession(
        path, "", read_metadata=False, new_session=True
    )
    for seed, name in enumerate(["A1", "A2"]):
        for segment, second in enumerate([0, 6, 60]):
            start = (1_600_000_000 + second) * 10**6
            stated = {"sampling_frequency": 100, "start_sample": 600 * segment}
            stated |= {"units_conversion_factor": 1.0, "units_description": b"uV"}
            where = (name, segment, "", "")
            session.write_mef_ts_segment_metadata(
                *where, start, start + 6 * 10**6, stated, {"recording_time_offset": 0}
            )
            samples = files.noise(600, seed=seed).astype("int32")
            session.write_mef_ts_segment_data(*where, 100, samples)
    assert stretches(read(path)) == [(0, 1200), (1200, 1800)]


@pytest.mark.parametrize("code", [-99, -99.0])
def test_eeglabs_numeric_boundary_splits(tmp_path, code):
    fields = [("type", "O"), ("latency", "O"), ("duration", "O")]
    events = np.array([(1, 100.0, 0.0), (code, 500.5, 200.0)], fields)
    channels = np.array([("A1",), ("A2",)], [("labels", "O")])
    sizes = {"nbchan": 2, "pnts": 1200, "trials": 1, "srate": 100.0, "xmin": 0.0}
    content = {"data": files.noise(2, 1200), "chanlocs": channels, "event": events}
    scipy.io.savemat(tmp_path / "x.set", sizes | content, appendmat=False)
    assert stretches(read(tmp_path / "x.set")) == [(0, 500), (500, 1200)]
