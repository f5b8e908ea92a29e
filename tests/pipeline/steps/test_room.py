import shutil

import mne
import numpy as np
import pytest

import mne_rpplv as rp
from mne_rpplv._adapters.input import limits
from mne_rpplv._adapters.input.computed_raw import ComputedRaw
from mne_rpplv.pipeline._steps.room import check_room

pytestmark = pytest.mark.skipif(
    limits.memory_limit() == np.inf, reason="The memory is not known on Windows."
)


def unreadable_day():
    def read(*_):
        raise AssertionError("The refusal must come before any sample is read.")

    return ComputedRaw(read, mne.create_info(200, 32, "seeg"), 0, 32 * 86400, float)


@pytest.fixture(params=["0::/job/step", "3:cpu:/other\n7:memory:/job/step"])
def container(request, tmp_path, monkeypatch):
    """A limit of 4 GB on the group above this process's own."""
    is_new = request.param.startswith("0")
    group = tmp_path / ("job" if is_new else "memory/job")
    (group / "step").mkdir(parents=True)
    name = "memory.max" if is_new else "memory.limit_in_bytes"
    (group / name).write_text("4000000000\n")
    (group / "step" / name).write_text("max\n")
    (tmp_path / "own").write_text(request.param)
    monkeypatch.setattr(limits, "_OWN_GROUPS", tmp_path / "own")
    monkeypatch.setattr(limits, "_GROUPS", tmp_path)


def test_a_day_is_refused_with_a_length_of_part_that_fits(container, tmp_path):
    with pytest.raises(
        ValueError, match=r"there are 3\.73 G.*--split (\d+)"
    ) as refusal:
        rp.pipeline.run_recording(unreadable_day(), tmp_path / "out")
    assert not (tmp_path / "out").exists()
    split = float(str(refusal.value).split()[-1].rstrip("."))
    check_room(rp.pipeline.Settings(split=split), None, unreadable_day(), 200)
    with pytest.raises(ValueError, match="--split"):
        limits.check_result_size(86400, 200)


def test_the_working_set_counts_beside_the_result(container):
    raw = unreadable_day().crop(0, 10_000)  # The result alone is 3.2 GB.
    with pytest.raises(ValueError, match="--split"):
        check_room(rp.pipeline.Settings(), None, raw, 200)
    raw.annotations.append(0, 9000, "BAD")
    check_room(rp.pipeline.Settings(), None, raw, 200)


def test_a_dense_result_that_the_disk_cannot_hold_is_refused(tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=10**9)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    settings = rp.pipeline.Settings(measure="phase_locking_value", split=600)
    with pytest.raises(OSError, match="Make room"):
        rp.pipeline.run_recording(unreadable_day(), tmp_path / "out", settings)
    check_room(rp.pipeline.Settings(split=600), tmp_path, unreadable_day(), 200)
