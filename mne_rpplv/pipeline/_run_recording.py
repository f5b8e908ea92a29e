"""One recording in, its network and report out."""

from pathlib import Path
from typing import Any, Literal

import mne

from .._logging import logger
from .._threads import count_threads
from .._types import AnyConnectivity, FilePath, Verbose
from ._notes import collected_warnings
from ._privacy import redact
from ._saving.atomic import check_folder, remove_partial
from ._saving.result_files import PLAIN_NAMES, write_outputs
from ._settings import Settings
from ._split.folder import check_is_free, remove_parts
from ._split.run import Destination, run_in_parts
from ._steps.anatomy import read_anatomy
from ._steps.estimation import analyse
from ._steps.reading import read_input
from ._steps.sources.head_model import read_head_model


@mne.utils.verbose
def run_recording(
    recording: mne.io.BaseRaw | mne.BaseEpochs | FilePath,
    out: FilePath,
    settings: Settings | None = None,
    *,
    electrodes: FilePath | None = None,
    electrode_unit: Literal["m", "cm", "mm"] | None = None,
    electrode_frame: Literal["head", "mri", "ras", "mni_tal"] | None = None,
    onset_zone: FilePath | None = None,
    mri: FilePath | None = None,
    trans: FilePath | None = None,
    template: Literal["MNI305", "MNI152"] | None = None,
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
    electrode_frame : "head" | "mri" | "ras" | "mni_tal" | None
        Their coordinate frame, where no ``coordsystem.json`` states it.
    onset_zone : path-like | None
        A list of contacts, for :func:`mne_rpplv.clinical.read_onset_zone`. They are
        marked among the ranked nodes, and have no influence on the network.
    mri : path-like | None
        A T1 or a segmentation, such as ``aparc+aseg.mgz``, to draw behind the nodes.
        The report then shows that anatomy, and a T1 may show the face.
    trans : path-like | None
        The head-to-MRI transform, for positions in head coordinates. Sources take
        that of the forward model.
    template : "MNI305" | "MNI152" | None
        The template that the positions lie on, if ``mri`` is a template's image or
        ``"MNI152"``.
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
    folder, settings = Path(out), settings or Settings()
    count_threads(n_jobs)
    check_folder(folder)
    if scheduler is not None and settings.split is None:
        raise ValueError(
            "A cluster computes the parts of a recording: give `split` too."
        )
    if not overwrite and settings.split is None:
        check_is_free(folder)
    if settings.inverse is not None and (electrodes or onset_zone):
        raise ValueError(
            "The nodes of a source network are regions, not contacts. Leave out "
            "`electrodes` and `onset_zone`."
        )
    if mri is not None and settings.split is not None:
        raise ValueError("The reports of parts draw no image. Leave out `mri`.")
    with collected_warnings() as notes:
        raw = read_input(recording)
        model = read_head_model(settings, forward, noise_cov, subjects_dir)
        anatomy = read_anatomy(
            raw.ch_names,
            electrodes=electrodes,
            unit=electrode_unit,
            frame=electrode_frame,
            onset_zone=onset_zone,
            mri=mri,
            trans=trans,
            template=template,
        )
    shared: dict[str, Any] = {
        "n_jobs": n_jobs,
        "montage": anatomy.montage,
        "onset_zone": anatomy.onset_zone,
        "earlier_warnings": [redact(note, anatomy.identifiers) for note in notes],
    }
    if settings.split is None or isinstance(raw, mne.BaseEpochs):
        result = analyse(
            raw, settings, folder=folder, model=model, anatomy=anatomy, **shared
        )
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
