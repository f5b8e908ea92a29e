"""Write the fixtures of these tests with release 0.1.0.

They are evidence of what users hold, so a failing test is no reason to write them
again. To reproduce them, check out that release (commit d0f8a8f) and run::

    PYTHONPATH=CHECKOUT python tests/promises/write_fixtures.py
"""

import json
import os
import tarfile
import tempfile
from pathlib import Path

import cases
import interface
import mne
import mne_bids
from mne_rpplv.adapters.quantities import describe_values
from mne_rpplv.pipeline.arguments import make_parser
from mne_rpplv.pipeline.cli import main

import mne_rpplv as rp

HERE = Path(__file__).parent
DATE = 1_700_000_000  # whole seconds, which every archive and file system keeps


def write_interface():
    """Write a line for each name and each command."""
    parts = {
        "names": interface.describe_names(),
        "commands": interface.describe_commands(make_parser()),
    }
    blocks = [
        f'"{title}": {{\n'
        + ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in part.items())
        + "\n}"
        for title, part in parts.items()
    ]
    (HERE / "interface-0.1.0.json").write_text("{" + ",\n".join(blocks) + "}\n")


def write_recordings(folder):
    simulate = rp.simulation.simulate_stimulation
    pulses, _ = simulate(n_contacts=4, rest_duration=0, n_pulses=4, sfreq=250, rng=0)
    pulses.save(folder / "pulses_raw.fif")
    rest, _ = simulate(n_contacts=4, density=0.5, rest_duration=16, sfreq=128, rng=1)
    rest.crop(0, 16, include_tmax=False).set_annotations(None)
    rest.save(folder / "rest_raw.fif")
    for subject, start in (("01", 0), ("02", 8)):
        mne_bids.write_raw_bids(
            rest.copy().crop(start, start + 8 - 1 / 128),
            mne_bids.BIDSPath(
                subject, task="rest", datatype="ieeg", root=folder / "bids"
            ),
            format="BrainVision",
            allow_preload=True,
        )
    for path in folder.rglob("*"):
        os.utime(path, (DATE, DATE))


def write_results(folder):
    (folder / "results").mkdir()
    facts = {}
    for name in cases.NAMES:
        con = cases.compute(name, folder)
        quantity = describe_values(con)
        facts[name] = {
            "class": type(con).__name__,
            "attrs": sorted(con.attrs),
            "quantity": quantity._asdict() | {"is_strength": quantity.is_strength},
        }
        for kind, table in cases.tables(con).items():
            if table is not None:
                path = folder / f"results/{name}-{kind}.tsv"
                table.to_csv(path, sep="\t", index=False)
        con.save(folder / f"results/{name}.nc")
    (folder / "results/facts.json").write_text(json.dumps(facts, indent=1))


def pack(folder):
    """Leave out the reports, and anything that tells where the files were written."""
    with tarfile.open(HERE / "stored-0.1.0.tar.xz", "w:xz") as archive:
        for path in sorted(folder.rglob("*")):
            if path.is_file() and path.suffix != ".html":
                for place in (folder, HERE, Path(rp.__file__).parent):
                    assert bytes(place) not in path.read_bytes(), path
                entry = tarfile.TarInfo(path.relative_to(folder).as_posix())
                entry.size, entry.mtime = path.stat().st_size, DATE
                with path.open("rb") as file:
                    archive.addfile(entry, file)


if __name__ == "__main__":
    assert rp.__version__ == "0.1.0", rp.__file__
    mne.set_log_level("warning")
    write_interface()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_recordings(folder)
        write_results(folder)
        assert main(cases.run_command(folder, folder / "run")) == 0
        assert main(cases.bids_command(folder / "bids")) == 0
        pack(folder)
