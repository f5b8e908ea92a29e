"""The bipolar montage on the channel lists of 223 implanted patients."""

import re
import warnings

import mne
import pandas as pd

import mne_rpplv as rp
from benchmarks.harness import data_path, print_table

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


def main():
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
