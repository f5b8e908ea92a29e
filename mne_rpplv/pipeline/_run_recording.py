"""One recording in, its network and report out."""

from os import PathLike
from pathlib import Path
from typing import Literal

import mne

from .._checks import list_names
from .._logging import logger
from .._threads import count_threads
from .._types import AnyConnectivity, FilePath, Verbose
from ..clinical import read_electrodes, read_onset_zone
from ._notes import collected_warnings
from ._privacy import redact
from ._saving.atomic import check_folder, remove_partial
from ._saving.result_files import OutputNames, write_outputs
from ._settings import Settings
from ._steps.estimation import analyse
from ._steps.reading import as_recorded, open_recording

_NAMES = OutputNames(
    "network-con.nc",
    "nodes.tsv",
    "edges.tsv",
    "states.tsv",
    "report.html",
    "settings.json",
)


@mne.utils.verbose
def run_recording(
    recording: mne.io.BaseRaw | FilePath,
    out: FilePath,
    settings: Settings | None = None,
    *,
    electrodes: FilePath | None = None,
    electrode_unit: Literal["m", "cm", "mm"] | None = None,
    onset_zone: FilePath | None = None,
    overwrite: bool = False,
    n_jobs: int | None = -1,
    verbose: Verbose = None,
) -> AnyConnectivity:
    """Estimate a recording's network, and save it with tables and a report.

    This is ``mne-rpplv run``. Nothing is written unless the network was estimated.

    Parameters
    ----------
    recording : instance of mne.io.Raw | path-like
        The recording, or any file that :func:`mne.io.read_raw` opens. It is not
        modified, and a file is read in blocks unless the preprocessing needs it whole.
    out : path-like
        The folder for ``network-con.nc``, ``report.html``, ``nodes.tsv``,
        ``edges.tsv``, ``states.tsv`` and ``settings.json``.
    settings : instance of Settings | None
        The preprocessing and the measure. None takes the defaults.
    electrodes : path-like | None
        A table of positions, for :func:`mne_rpplv.clinical.read_electrodes`. It
        replaces the recording's own positions.
    electrode_unit : "m" | "cm" | "mm" | None
        Their unit, where neither the table nor a ``coordsystem.json`` states it.
    onset_zone : path-like | None
        A list of contacts, for :func:`mne_rpplv.clinical.read_onset_zone`. They are
        marked among the ranked nodes, and have no influence on the network.
    overwrite : bool
        Whether to replace results that are already in ``out``.
    n_jobs : int | None
        The number of threads; ``-1`` uses all cores.
    verbose : bool | str | int | None
        How much to log, as in :func:`mne.verbose`.

    Returns
    -------
    con : Connectivity
        The network as it was saved. Its ``times`` are seconds from the first sample of
        ``recording``, whatever period was analysed.

    See Also
    --------
    run_bids : Do the same for every recording of a BIDS dataset.
    Settings : The preprocessing and the measure.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_lagged_chain(duration=10, rng=0)
    >>> settings = rp.pipeline.Settings(measure="cross_correlation", duration=None)
    >>> con = rp.pipeline.run_recording(raw, "results", settings, verbose=False)
    >>> con.names
    ['N1', 'N2', 'N3']
    >>> from pathlib import Path
    >>> Path("results/report.html").exists()
    True
    """
    if not isinstance(recording, mne.io.BaseRaw | str | PathLike):
        raise TypeError(
            f"recording must be a Raw or its path, got {type(recording).__name__}. "
            "Give Epochs to a measure, such as partial_plv."
        )
    folder = Path(out)
    count_threads(n_jobs)
    check_folder(folder)
    if not overwrite and (existing := [n for n in _NAMES if (folder / n).exists()]):
        raise FileExistsError(
            f"{folder} already holds {list_names(existing)}. Choose another folder, or "
            "replace them with overwrite=True."
        )
    if electrode_unit is not None and electrodes is None:
        raise ValueError("electrode_unit is the unit of a table: give electrodes too.")
    montage, zone = None, []
    with collected_warnings() as notes:
        if isinstance(recording, mne.io.BaseRaw):
            raw = as_recorded(recording)
        else:
            raw = open_recording(Path(recording))
        names = raw.ch_names
        if electrodes is not None:
            montage = read_electrodes(electrodes, unit=electrode_unit, names=names)
        if onset_zone is not None:
            zone = read_onset_zone(onset_zone, names=names)
    table_name = [Path(electrodes).name] if electrodes else []
    result = analyse(
        raw,
        settings or Settings(),
        n_jobs=n_jobs,
        montage=montage,
        onset_zone=zone,
        earlier_warnings=[redact(note, table_name) for note in notes],
    )
    remove_partial(folder)
    write_outputs(result, folder, _NAMES)
    logger.info(f"Saved {folder / _NAMES.network}\nOpen {folder / _NAMES.report}")
    return result.con
