"""One recording in, its network and report out."""

from os import PathLike
from pathlib import Path
from typing import Any, Literal

import mne

from .._checks import list_names
from .._logging import logger
from .._threads import count_threads
from .._types import AnyConnectivity, FilePath, Verbose
from ..clinical import read_electrodes, read_onset_zone
from ._notes import collected_warnings
from ._privacy import redact
from ._saving.atomic import check_folder, remove_partial
from ._saving.result_files import PLAIN_NAMES, write_outputs
from ._settings import Settings
from ._split.folder import list_parts, remove_parts
from ._split.run import Destination, run_in_parts
from ._steps.estimation import analyse
from ._steps.reading import as_recorded, open_input
from ._steps.sources.head_model import read_head_model


@mne.utils.verbose
def run_recording(
    recording: mne.io.BaseRaw | mne.BaseEpochs | FilePath,
    out: FilePath,
    settings: Settings | None = None,
    *,
    electrodes: FilePath | None = None,
    electrode_unit: Literal["m", "cm", "mm"] | None = None,
    onset_zone: FilePath | None = None,
    forward: mne.Forward | FilePath | None = None,
    noise_cov: mne.Covariance | FilePath | None = None,
    subjects_dir: FilePath | None = None,
    overwrite: bool = False,
    n_jobs: int | None = -1,
    scheduler: str | None = None,
    verbose: Verbose = None,
) -> AnyConnectivity:
    """Estimate a recording's network, and save it with tables and a report.

    This is ``mne-rpplv run``. Nothing is written unless the network was estimated.
    With ``settings.split``, each part is saved as it is finished, and a second call
    goes on where the first stopped.

    Parameters
    ----------
    recording : instance of mne.io.Raw | instance of mne.Epochs | path-like
        The recording, any file that :func:`mne.io.read_raw` opens, or a file of epochs.
        It is not modified, and a continuous file is read in blocks.
    out : path-like
        The folder for ``network-con.nc``, ``report.html``, ``nodes.tsv``,
        ``edges.tsv``, ``states.tsv`` and ``settings.json``. The parts of a split
        recording each have these in a folder under ``parts``.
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
    forward : instance of mne.Forward | path-like | None
        The forward model of this recording, for ``settings.inverse``.
    noise_cov : instance of mne.Covariance | path-like | None
        The noise covariance of single trials, for ``settings.inverse``.
    subjects_dir : path-like | None
        FreeSurfer's folder of subjects, for ``settings.parcellation``. The subject is
        the one that the forward model names.
    overwrite : bool
        Whether to replace results that are already in ``out``.
    n_jobs : int | None
        The number of threads; ``-1`` uses all cores. The parts of a split recording
        run in as many processes, if they fit in memory.
    scheduler : str | None
        The address of a Dask scheduler, whose workers then compute the parts of a split
        recording. They must see the recording and ``out`` under the same paths.
    verbose : bool | str | int | None
        How much to log, as in :func:`mne.verbose`.

    Returns
    -------
    con : Connectivity
        The network as it was saved. Its ``times`` are seconds from the first sample of
        ``recording``, whatever period was analysed, or from the event of epochs. Of a
        split recording it is the mean of all windows, and of two conditions their
        significant differences.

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
    if not isinstance(recording, mne.io.BaseRaw | mne.BaseEpochs | str | PathLike):
        raise TypeError(
            "recording must be a Raw, Epochs or the path of either, got "
            f"{type(recording).__name__}. Give other data to a measure, such as "
            "partial_plv."
        )
    folder, settings = Path(out), settings or Settings()
    count_threads(n_jobs)
    check_folder(folder)
    if scheduler is not None and settings.split is None:
        raise ValueError("A cluster computes the parts of a recording: give split too.")
    existing = [name for name in PLAIN_NAMES if (folder / name).exists()]
    existing += [PLAIN_NAMES.parts] if list_parts(folder / PLAIN_NAMES.parts) else []
    if existing and not overwrite and settings.split is None:
        raise FileExistsError(
            f"{folder} already holds {list_names(existing)}. Choose another folder, or "
            "replace them with overwrite=True."
        )
    if electrode_unit is not None and electrodes is None:
        raise ValueError("electrode_unit is the unit of a table: give electrodes too.")
    if settings.inverse is not None and (electrodes or onset_zone):
        raise ValueError(
            "The nodes of a source network are regions, not contacts. Leave out "
            "`electrodes` and `onset_zone`."
        )
    montage, zone = None, []
    with collected_warnings() as notes:
        model = read_head_model(settings, forward, noise_cov, subjects_dir)
        if isinstance(recording, mne.io.BaseRaw):
            raw = as_recorded(recording)
        elif isinstance(recording, mne.BaseEpochs):
            raw = recording
        else:
            raw = open_input(Path(recording))
        names = raw.ch_names
        if electrodes is not None:
            montage = read_electrodes(electrodes, unit=electrode_unit, names=names)
        if onset_zone is not None:
            zone = read_onset_zone(onset_zone, names=names)
    table_name = [Path(electrodes).name] if electrodes else []
    shared: dict[str, Any] = {
        "n_jobs": n_jobs,
        "montage": montage,
        "onset_zone": zone,
        "earlier_warnings": [redact(note, table_name) for note in notes],
    }
    if settings.split is None or isinstance(raw, mne.BaseEpochs):
        result = analyse(raw, settings, folder=folder, model=model, **shared)
        remove_partial(folder)
        write_outputs(result, folder, PLAIN_NAMES)
        remove_parts(folder / PLAIN_NAMES.parts)
        con = result.con
    else:
        to = Destination(folder, PLAIN_NAMES, overwrite)
        con = run_in_parts(raw, settings, to, scheduler=scheduler, **shared)
    logger.info(
        f"Saved {folder / PLAIN_NAMES.network}\nOpen {folder / PLAIN_NAMES.report}"
    )
    return con
