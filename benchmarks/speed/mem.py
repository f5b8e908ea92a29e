"""The run time of MEM on the real auditory response."""

from functools import partial

from mne_rpplv.source import apply_mem

from .. import meg
from ..harness import N_CORES, print_table, timed


def main():
    evoked, model = meg.read_auditory(), (meg.make_forward(), meg.read_noise_cov())
    rows = []
    for response in (evoked.copy().crop(0.09, 0.09), evoked):
        solve = partial(apply_mem, response, *model)
        seconds = [timed(partial(solve, n_jobs=n), 2)[0] for n in (1, N_CORES)]
        rows.append([len(response.times), *seconds])
    print_table(["Samples", "n_jobs=1 (s)", f"n_jobs={N_CORES} (s)"], rows)
