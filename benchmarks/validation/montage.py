"""The bipolar montage on the channel lists of 223 patients, and on real grids."""

import re
import warnings
from collections import Counter

import mne
import numpy as np
import pandas as pd

import mne_rpplv as rp
from benchmarks.harness import data_path, print_table, read_eeg, read_seizure

CONTACT_TYPES = {"SEEG": "seeg", "ECOG": "ecog"}


def read_patients():
    path = data_path("names/channel_names.tsv")
    table = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
    return table.groupby(["dataset", "subject"])


def with_numbered_neighbour(names):
    """Find the names that differ from another only by one in their last number."""
    parts = {name: re.fullmatch(r"(.*?)(\d+)(\D*)", name) for name in names}
    keys = {name: (m[1], int(m[2]), m[3]) for name, m in parts.items() if m}
    present = set(keys.values())
    return {
        name
        for name, (head, number, tail) in keys.items()
        if present & {(head, number - 1, tail), (head, number + 1, tail)}
    }


def score(channels, by_name):
    """Pair one patient's channels, typed as the dataset has them or all as EEG."""
    kinds = [CONTACT_TYPES.get(kind, "misc") for kind in channels["type"]]
    info = mne.create_info(list(channels["name"]), 500, "eeg" if by_name else kinds)
    is_good = channels["status"] == "good"
    info["bads"] = list(channels["name"][~is_good])
    good = set(channels["name"][is_good & channels["type"].isin(CONTACT_TYPES)])
    with warnings.catch_warnings(record=True) as caught, mne.use_log_level("warning"):
        warnings.simplefilter("always")
        pairs = rp.clinical.bipolar_pairs(info)
    said = " ".join(str(warning.message) for warning in caught)
    used = {name for pair in pairs.values() for name in pair}
    pairable = with_numbered_neighbour(good)
    return {
        "pairable": len(pairable),
        "used": len(pairable & used),
        "share": len(pairable & used) / len(pairable),
        "loses_a_tenth": len(good - used) > len(good) / 10,
        "warned_of_loss": "no bipolar pair" in said,
        "warned_of_grid": "grid" in said,
    }


def score_all(by_name):
    return pd.DataFrame(
        {"dataset": dataset, "subject": subject, **score(channels, by_name)}
        for (dataset, subject), channels in read_patients()
    )


def real_layouts():
    """Give each recording with the names of some electrodes as they lie in rows."""

    def rows(shaft, n_rows, n_columns):
        names = [f"{shaft}{number + 1}" for number in range(n_rows * n_columns)]
        return np.reshape(names, (n_rows, n_columns))

    implant = mne.io.read_raw(data_path("implant/implant_ieeg.fif"), preload=True)
    shaft = mne.io.read_raw(data_path("stimulation/stimulation_ieeg.fif"), preload=True)
    eeg = read_eeg()
    yield "Seizure, 8 x 8", read_seizure(), [rows("C", 8, 8)]
    yield "Implant, 16 x 16 and 8 x 8", implant, [rows("G", 16, 16), rows("OFMG", 8, 8)]
    yield "Scalp, 3 x 7", eeg, [np.reshape(eeg.ch_names[:21], (3, 7))]
    depths = [rows("DC", 1, 20), *(rows(name, 1, 10) for name in ("AD", "HD", "ID"))]
    yield "Implant, depth", implant, depths
    for start in range(0, 500, 50):
        part = shaft.copy().crop(start, start + 40).pick("data", exclude="bads")
        yield "Stimulation, depth", part, [np.array([part.ch_names])]


def count_pairings(raw, layout, shapes):
    """Cut every grid of these shapes from a layout, and pair it without positions."""
    counts = Counter()
    signals = dict(zip(raw.ch_names, raw.get_data(), strict=True))
    for shape in shapes:
        info = mne.create_info(
            [f"G{n + 1}" for n in range(np.prod(shape))], raw.info["sfreq"], "eeg"
        )
        right = [f"G{n}-G{n + 1}" for n in range(np.prod(shape)) if n % shape[1]]
        for turned in (layout, layout.T):
            if np.less(turned.shape, shape).any():
                continue
            cuts = np.lib.stride_tricks.sliding_window_view(turned, shape)
            for names in cuts.reshape(-1, np.prod(shape)):
                cut = mne.io.RawArray([signals[name] for name in names], info)
                pairs = list(rp.clinical.bipolar_pairs(info, inst=cut))
                is_whole = len(pairs) == len(names) - 1
                counts[
                    "right" if pairs == right else "missed" if is_whole else "wrong"
                ] += 1
    return counts


def score_grids():
    kinds = {
        "Strips and shafts": [(1, 8), (1, 10), (1, 12), (1, 16)],
        "8 or 10 contacts": [(2, 4), (4, 2), (2, 5)],
        "16 to 64 contacts": [(2, 8), (4, 4), (3, 6), (4, 5), (4, 8), (8, 8)],
    }
    totals = {}
    with mne.use_log_level("error"):
        for source, raw, layouts in real_layouts():
            for kind, shapes in kinds.items():
                total = totals.setdefault((source, kind), Counter())
                for layout in layouts:
                    total += count_pairings(raw, layout, shapes)
    rows = [
        [*key, count.total(), count["right"], count["missed"], count["wrong"]]
        for key, count in totals.items()
        if count
    ]
    print_table(["Cut from", "Size", "Cuts", "Right", "Not seen", "Wrong rows"], rows)


def main():
    score_grids()
    header = ["Dataset", "Patients", "Contacts", "Used", "Worst patient"]
    header += ["Lose a tenth", "Of them warned", "Others warned", "Grid warning"]
    for by_name in (True, False):
        print("All typed as EEG" if by_name else "With the datasets' types")
        scores = score_all(by_name)
        rows = [
            [
                dataset,
                len(group),
                group["pairable"].sum(),
                group["used"].sum(),
                f"{group['share'].min():.1%}",
                group["loses_a_tenth"].sum(),
                (group["loses_a_tenth"] & group["warned_of_loss"]).sum(),
                (~group["loses_a_tenth"] & group["warned_of_loss"]).sum(),
                group["warned_of_grid"].sum(),
            ]
            for dataset, group in [*scores.groupby("dataset"), ("All", scores)]
        ]
        print_table(header, rows)
