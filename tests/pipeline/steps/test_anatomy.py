"""What the flags for the report's figures and ranks change."""

import nibabel
import numpy as np
import pandas as pd
import pytest

from mne_rpplv import viz
from mne_rpplv.pipeline import Settings, run_recording

from ..conftest import make_raw

QUICK = {"measure": "cross_correlation", "duration": None}


def test_shared_contacts_leave_the_tables_but_not_the_network(tmp_path):
    settings = Settings(**QUICK, reference="bipolar", shared_contacts="remove")
    con = run_recording(make_raw(kind="seeg"), tmp_path, settings)
    assert con.names[:2] == ["A1-A2", "A2-A3"] and con.get_data("dense")[0, 1] != 0
    edges = pd.read_csv(tmp_path / "edges.tsv", sep="\t")
    assert edges["target"].tolist() == ["B1-B2"] * 2
    strengths = pd.read_csv(tmp_path / "nodes.tsv", sep="\t")["strength"]
    assert strengths.sum() == pytest.approx(2 * edges["weight"].abs().sum())


@pytest.fixture
def files(tmp_path):
    """A cube of brain, 8 cm wide, with five contacts in it."""
    affine = np.diag([4.0, 4, 4, 1])
    affine[:3, 3] = -48
    volume = np.pad(np.ones((20, 20, 20), np.int16), 2)
    nibabel.Nifti1Image(volume, affine).to_filename(tmp_path / "Quixote.nii")
    names = make_raw().ch_names
    points = np.random.default_rng(0).uniform(-30, 30, (3, 5))
    table = pd.DataFrame({"name": names, **dict(zip("xyz", points, strict=True))})
    table.to_csv(tmp_path / "contacts.csv", index=False)
    return {
        "mri": tmp_path / "Quixote.nii",
        "electrodes": tmp_path / "contacts.csv",
        "electrode_unit": "mm",
    }


def test_an_image_reaches_the_figure(files, tmp_path, monkeypatch):
    draw, images = viz.plot_network_on_brain, []

    def spy(con, *args, **options):
        images.append((con.method, options["mri"]))
        return draw(con, *args, **options)

    monkeypatch.setattr(viz, "plot_network_on_brain", spy)
    raw, out = make_raw(kind="seeg"), tmp_path / "out"
    run_recording(raw, out, Settings(**QUICK), electrode_frame="ras", **files)
    assert ("cross_correlation", files["mri"]) in images
    assert all(b"Quixote" not in path.read_bytes() for path in out.iterdir())


def test_an_image_that_cannot_be_used_is_refused_first(files, tmp_path):
    raw, out = make_raw(kind="seeg"), tmp_path / "out"
    with pytest.raises(ValueError, match="frame of the positions is not known"):
        run_recording(raw, out, Settings(**QUICK), **files)
    with pytest.raises(ValueError, match="no positions"):
        run_recording(raw, out, Settings(**QUICK), mri=files["mri"])
    assert not out.exists()


@pytest.mark.usefixtures("no_figures")
def test_positions_on_a_template_are_drawn_once_it_is_named(files, tmp_path):
    image = nibabel.load(files["mri"])
    image.set_sform(image.affine, "mni")
    image.to_filename(mri := tmp_path / "template.nii")
    raw, given = make_raw(kind="seeg"), files | {"mri": mri}
    settings = Settings(**QUICK)
    with pytest.raises(ValueError, match="frame of the positions is not known"):
        run_recording(raw, tmp_path / "out", settings, **given)
    run_recording(raw, tmp_path / "out", settings, template="MNI152", **given)
    assert "were moved" not in (tmp_path / "out/report.html").read_text()
