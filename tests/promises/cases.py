"""The calls whose results 0.1.0 stored. They use its public names and never change."""

import mne

import mne_rpplv as rp

BAND = {"fmin": 8, "fmax": 40}
BANDS = {"fmin": [8, 20], "fmax": [20, 40]}
WINDOWS = BAND | {"duration": 4, "overlap": 2}
SPARSE = {"sparsity": 0.1}

# The name of each result: its measure, its input and its options.
MEASURED = {
    "plv": ("phase_locking_value", "raw", BAND),
    "plv_gaussian": ("phase_locking_value", "raw", BAND | {"estimator": "gaussian"}),
    "plv_bands": ("phase_locking_value", "raw", BANDS),
    "plv_windows": ("phase_locking_value", "raw", WINDOWS),
    "plv_bands_windows": ("phase_locking_value", "raw", WINDOWS | BANDS),
    "plv_pooled": ("phase_locking_value", "epochs", BAND),
    "plv_epochs": ("phase_locking_value", "epochs", BAND | {"average": False}),
    "plv_every_axis": (
        "phase_locking_value",
        "epochs",
        BANDS | {"average": False, "duration": 2},
    ),
    "partial_plv": ("partial_plv", "raw", WINDOWS),
    "partial_plv_auto": ("partial_plv", "raw", BAND | {"sparsity": "auto"}),
    "partial_plv_refit": ("partial_plv", "raw", BANDS | SPARSE | {"refit": True}),
    "partial_correlation": ("partial_correlation", "raw", WINDOWS | {"penalty": "l1"}),
    "copula_glasso": ("copula_glasso", "raw", BAND | SPARSE),
    "copula_ledoit_wolf": ("copula_glasso", "raw", BAND | {"method": "ledoit_wolf"}),
    "copula_spcov": ("copula_glasso", "raw", BAND | SPARSE | {"method": "spcov"}),
    "xcorr_peak": ("cross_correlation", "raw", {}),
    "xcorr_lag": ("cross_correlation", "raw", {"output": "lag"}),
    "granger": ("granger_causality", "raw", {}),
    "granger_pvalue": ("granger_causality", "raw", {"output": "pvalue"}),
    "graph_occurrence": ("graph_learning", "raw", {}),
    "graph_weights": ("graph_learning", "raw", {"output": "weights"}),
    "pte": ("phase_transfer_entropy", "raw", BAND),
    "dpte": ("phase_transfer_entropy", "raw", BAND | {"output": "dpte"}),
}
NAMES = (*MEASURED, "evoked_amplitude", "evoked_latency", "surrogate_pvalue")


def compute(name, folder):
    """Compute one result from the recordings in an unpacked archive."""
    if name.startswith("evoked"):
        raw = mne.io.read_raw(folder / "pulses_raw.fif", preload=True)
        return rp.clinical.evoked_potential_map(raw, output=name.split("_")[1])
    raw = mne.io.read_raw(folder / "rest_raw.fif", preload=True)
    if name == "surrogate_pvalue":
        return rp.stats.surrogate_test(
            rp.phase_locking_value, raw, n_surrogates=39, rng=0, **BAND
        )
    measure, kind, options = MEASURED[name]
    if kind == "epochs":
        raw = mne.make_fixed_length_epochs(raw, 4, preload=True)
    return getattr(rp, measure)(raw, **options)


def tables(con):
    """Return the tables of a result's first band and epoch, or None if refused."""
    where = first_cell(con)
    found = {}
    for table in (rp.clinical.edge_table, rp.clinical.node_table):
        try:
            found[table.__name__] = table(con, **where)
        except ValueError:  # Lags and p-values do not add up to a node's strength.
            found[table.__name__] = None
    return found


def first_cell(con):
    sizes = con.xarray.sizes
    axes = {"band": "freqs", "epoch": "epochs"}
    return {name: 0 for name, axis in axes.items() if sizes.get(axis, 1) > 1}


def run_command(folder, out):
    flags = "--band 8 40 --duration 2 --sparsity 0.1 --n-states 2 --baseline 0 6"
    return ["run", str(folder / "rest_raw.fif"), "--out", str(out), *flags.split()]


def bids_command(root):
    flags = "--measure partial_plv phase_locking_value --band 8 40 --sparsity 0.1"
    out = root / "derivatives/mne-rpplv"
    return ["bids", str(root), "--out", str(out), *flags.split()]
