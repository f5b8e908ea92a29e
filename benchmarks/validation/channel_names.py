"""Which of 223 patients' channels are left out by their names alone."""

import mne
import pandas as pd

from mne_rpplv.pipeline._steps.channels import choose_channels

from ..harness import data_path, print_table

CONTACTS = ["SEEG", "ECOG"]
AUXILIARY = ["ECG", "EOG", "EMG", "TRIG", "MISC"]


def judge_names():
    """Give the datasets' table, with the reason for leaving out each channel."""
    path = data_path("names/channel_names.tsv")
    table = pd.read_csv(path, sep="\t", dtype=str, keep_default_na=False)
    for _, patient in table.groupby(["dataset", "subject"]):
        # As an EDF file gives them: all EEG, with no position and no bad mark.
        info = mne.create_info(patient["name"].tolist(), 1000, "eeg")
        _, left_out = choose_channels(info, (), (), strict=True)
        table.loc[patient.index, "reason"] = [
            left_out.get(n, "") for n in info.ch_names
        ]
    return table


def main():
    table = judge_names()
    is_good = table["type"].isin(CONTACTS) & (table["status"] == "good")
    kinds = {
        "Good contacts": table[is_good],
        "ECG, EOG, EMG, trigger, misc": table[table["type"].isin(AUXILIARY)],
        "Other, mostly unused inputs": table[table["type"] == "OTHER"],
    }
    rows = []
    for kind, channels in kinds.items():
        is_out = channels["reason"] != ""
        rows.append((kind, len(channels), is_out.sum(), f"{is_out.mean():.2%}"))
    print_table(["The dataset's own type", "Channels", "Left out", "Share"], rows)
    lost = table[is_good & (table["reason"] != "")]
    print("Good contacts that are left out:", ", ".join(lost["name"]))
