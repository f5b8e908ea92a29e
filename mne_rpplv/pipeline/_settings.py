"""What to do with a recording: preprocessing, the measure and the report's options."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from .._catalog.options import own_options
from .._checks import check_choice, check_count, check_flag, check_number, list_names
from .._nodes.estimates import LINEAR_METHODS

REFERENCES = ("bipolar", "average")
INVERSES = (*LINEAR_METHODS, "MEM")
CORRECTIONS = ("max", "fdr", "nbs")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The steps from a recording to its network, checked when they are made.

    Parameters
    ----------
    measure : str
        The name of a measure's function.
    options : dict
        The measure's own options, such as ``{"sparsity": 0.2}``.
    bands : list of tuple of float
        The ``(fmin, fmax)`` of each band in Hz. With none, nothing is filtered.
    duration : float | None
        The length of the windows in seconds. None gives one static network.
    overlap : float | None
        The overlap of the windows in seconds. None is half of ``duration``.
    zero_lag : "keep" | "remove"
        Whether to remove what volume conduction and the reference can make.
    full_rate : bool
        Whether to use every sample, where a band could be taken at a lower rate.
    significant : float | None
        A level such as 0.05. The edges are then tested, and only those that pass are
        drawn and ranked. A comparison is always tested, by default at 0.05.
    shared_contacts : "keep" | "remove"
        Whether figures, tables and ranks keep the edges between bipolar channels with a
        contact in common. The saved network holds them in either case.
    picks : list of str
        Channel names, patterns such as ``"LA*"``, or types such as ``"seeg"``. By
        default, and within a type, good data channels are taken unless their names
        mark them as EKG, ECG, EOG, EMG, DC, trigger or the like. Names and patterns
        override that rule.
    exclude : list of str
        Names, patterns or types to leave out.
    reference : "bipolar" | "average" | None
        A bipolar montage along each shaft, the average reference, or as recorded.
    notch : float | None
        The mains frequency in Hz, to be removed with its harmonics.
    resample : float | None
        A new sampling rate in Hz.
    inverse : "MNE" | "dSPM" | "sLORETA" | "eLORETA" | "MEM" | None
        The inverse method for a network of MEG or EEG sources. The forward model and
        the noise covariance go to :func:`run_recording` or :func:`run_bids`.
    parcellation : str | None
        The name of a FreeSurfer atlas, such as ``"aparc"``, whose regions are the
        nodes. None takes the regions that are most active in the bands.
    n_regions : int | None
        The number of those active regions. None takes the ones that stand out.
    around : str | None
        An annotation, such as the seizure's onset, from which ``tmin``, ``tmax`` and
        ``baseline`` count. Letter case is ignored, and a unique part is enough.
    occurrence : int | None
        Which annotation of that name is meant, counted from 1, if there are several.
    epochs : list of str
        The name of an annotation, a trigger code or an event of Epochs, whose
        occurrences are pooled. Two names are compared: the result is then the
        significant part of the first one's network less the second one's.
    n_permutations : int | None
        The number of permutations of that comparison. None is 1000.
    correction : "max" | "fdr" | "nbs" | None
        Its correction, as in :func:`mne_rpplv.stats.compare_conditions`. None is "max".
    tmin, tmax : float | None
        The period to analyse, in seconds. None reaches to the recording's start or
        end; with ``around``, 30 s to that side. With ``epochs`` they count from each
        event, and are by default -0.2 and 0.5 s, or the ends of given Epochs.
    baseline : tuple of float | None
        The period, in seconds, from which each node's change is measured. With
        ``around``, None takes the time before the annotation.
    n_states : int | None
        The number of network states. None finds it from the data.
    split : float | None
        The length in seconds of the parts in which a long recording is analysed. Each
        part is a result of its own, and one overview shows them all.
    label : str
        Letters and digits for the file names of a BIDS derivative, so that results of
        one measure with different settings can stand side by side.

    See Also
    --------
    run_recording : Apply the settings to one recording.
    run_bids : Apply them to a BIDS dataset.

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> settings = rp.pipeline.Settings(bands=[(8, 30)], reference="bipolar")
    >>> settings.duration, settings.overlap
    (2.0, 1.0)
    """

    measure: str = "partial_plv"
    options: Mapping[str, Any] = field(default_factory=dict)
    bands: Sequence[tuple[float, float]] = ()
    duration: float | None = 2.0
    overlap: float | None = None
    zero_lag: Literal["keep", "remove"] = "keep"
    full_rate: bool = False
    significant: float | None = None
    shared_contacts: Literal["keep", "remove"] = "keep"
    picks: Sequence[str] = ()
    exclude: Sequence[str] = ()
    reference: Literal["bipolar", "average"] | None = None
    notch: float | None = None
    resample: float | None = None
    inverse: Literal["MNE", "dSPM", "sLORETA", "eLORETA", "MEM"] | None = None
    parcellation: str | None = None
    n_regions: int | None = None
    around: str | None = None
    occurrence: int | None = None
    epochs: Sequence[str] = ()
    n_permutations: int | None = None
    correction: Literal["max", "fdr", "nbs"] | None = None
    tmin: float | None = None
    tmax: float | None = None
    baseline: tuple[float, float] | None = None
    n_states: int | None = None
    split: float | None = None
    label: str = ""

    def __post_init__(self) -> None:
        self._check_options()
        check_flag("full_rate", self.full_rate)
        check_choice("zero_lag", self.zero_lag, ("keep", "remove"))
        check_choice("shared_contacts", self.shared_contacts, ("keep", "remove"))
        check_choice("reference", self.reference, (*REFERENCES, None))
        if self.label and not (self.label.isascii() and self.label.isalnum()):
            raise ValueError(f"label must be letters and digits, got {self.label!r}.")
        # One spelling for each setting, so that a rerun recognises its own.
        standard: dict[str, Any] = {"options": dict(self.options)}
        positive = ("duration", "notch", "resample", "split")
        for name in (*positive, "overlap", "tmin", "tmax"):
            if (value := getattr(self, name)) is not None:
                above = 0 if name in positive else None
                standard[name] = check_number(name, value, above=above)
        if self.significant is not None:
            level = check_number("significant", self.significant, above=0, at_most=0.5)
            standard["significant"] = level
            if self.options.get("output") == "pvalue":
                raise ValueError(
                    "`significant` keeps the edges of a network, and saves their "
                    'p-values beside it. Leave out output="pvalue".'
                )
        for name in ("occurrence", "n_states", "n_permutations"):
            if (value := getattr(self, name)) is not None:
                standard[name] = check_count(name, value)
        if self.n_regions is not None:
            standard["n_regions"] = check_count("n_regions", self.n_regions, at_least=2)
        for name in ("picks", "exclude", "epochs"):
            value = getattr(self, name) or ()
            standard[name] = (value,) if isinstance(value, str) else tuple(value)
        standard["bands"] = tuple(
            _interval("Each band", band, 0) for band in self.bands
        )
        if len(set(standard["bands"])) < len(standard["bands"]):
            raise ValueError("A band is given twice. Give each band once.")
        if self.baseline is not None:
            standard["baseline"] = _interval("baseline", self.baseline, None)
        if self.overlap is None:
            standard["overlap"] = (self.duration or 0.0) / 2
        for name, value in standard.items():
            object.__setattr__(self, name, value)
        self._check_times()
        self._check_epochs()
        self._check_sources()
        self._check_split()

    def _check_options(self) -> None:
        known = list(own_options(self.measure))
        if unknown := [name for name in self.options if name not in known]:
            raise ValueError(
                f"{self.measure} has no option {list_names(unknown)}. Its own options "
                f"are {list_names(known, 20)}."
            )
        if not isinstance(self.options.get("output", ""), str):
            raise ValueError("output must be one name. Use one Settings for each.")

    def _check_times(self) -> None:
        overlap = check_number("overlap", self.overlap, at_least=0)
        if self.duration is None:
            if overlap or self.baseline or self.n_states:
                raise ValueError(
                    "A static network has no `overlap`, `baseline` or `n_states`."
                )
        elif overlap >= self.duration:
            raise ValueError(
                f"overlap={overlap:g} s must be less than duration={self.duration:g} s."
            )
        if self.tmin is not None and self.tmax is not None:
            _interval("The period from tmin to tmax", (self.tmin, self.tmax), None)
        if self.occurrence is not None and self.around is None:
            raise ValueError("`occurrence` counts annotations: name one with `around`.")

    def _check_epochs(self) -> None:
        check_choice("correction", self.correction, (*CORRECTIONS, None))
        are_names = all(isinstance(name, str) and name.strip() for name in self.epochs)
        if len(self.epochs) > 2 or not are_names:
            raise ValueError(
                "`epochs` takes one name to pool, or two to compare, as text. Got "
                f"{list(self.epochs)}."
            )
        if len(self.epochs) < 2 and (self.n_permutations or self.correction):
            raise ValueError(
                "`n_permutations` and `correction` belong to a comparison: give two "
                "names with `epochs`."
            )
        if len(self.epochs) == 2 and self.options.get("output") == "pvalue":
            raise ValueError(
                'A difference of p-values means nothing. Leave out output="pvalue".'
            )
        if self.epochs and self.around is not None:
            raise ValueError(
                "`around` takes one occurrence of an annotation, and `epochs` pools "
                "all of them. Give one of the two."
            )
        if self.epochs and self.split is not None:
            raise ValueError(
                "Epochs are pooled over the whole recording, so it cannot be analysed "
                "in parts. Run it without `split`."
            )

    def _check_sources(self) -> None:
        check_choice("inverse", self.inverse, (*INVERSES, None))
        name = self.parcellation
        if name is not None and not re.fullmatch(r"[\w.+-]+", str(name)):
            raise ValueError(
                "`parcellation` is the name of an atlas, such as aparc, and not a "
                "path. Its folder is found from `subjects_dir`."
            )
        if name is not None and self.n_regions is not None:
            raise ValueError(
                "An atlas has its own regions. Give `parcellation` or `n_regions`."
            )
        if self.inverse is None:
            if name is not None or self.n_regions is not None:
                raise ValueError(
                    "Regions are found among sources: give `inverse` too, with a "
                    "forward model and a noise covariance."
                )
        elif self.reference is not None:
            raise ValueError(
                "Sources have no reference, and EEG is referred to its average before "
                "the inverse in any case. Leave out `reference`."
            )
        elif self.split is not None:
            raise ValueError(
                "A network of sources cannot be made in parts. Leave out `split`, and "
                "choose a period with tmin and tmax."
            )

    def _check_split(self) -> None:
        if self.split is None:
            return
        if self.duration is None:
            raise ValueError(
                "A static network is one matrix, and cannot be split. For one network "
                f"in every {self.split:g} s, give that as `duration`, with "
                "overlap=0."
            )
        if self.split < self.duration:
            raise ValueError(
                f"split={self.split:g} s is shorter than a window ({self.duration:g} "
                "s). It is the length of a part in seconds: 3600 is an hour."
            )
        if self.baseline is not None:
            raise ValueError(
                "Each part of a split recording stands alone, so they cannot share a "
                "baseline. Analyse the period of interest without `split`."
            )


def _interval(name: str, ends: Any, at_least: float | None) -> tuple[float, float]:
    if np.shape(ends) != (2,):
        raise ValueError(f"{name} must be a pair of numbers, got {ends!r}.")
    low, high = (check_number(name, end, at_least=at_least) for end in ends)
    if low >= high:
        raise ValueError(f"{name} must run from low to high, got {low:g} to {high:g}.")
    return low, high
