"""Phase transfer entropy."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, Unpack, overload

import numpy as np
from numpy.typing import NDArray

from .._adapters import (
    ALL_SURROGATES,
    Analysis,
    AnyConnectivity,
    Cell,
    CommonOptions,
    Data,
    Record,
    decide,
    measure,
    prepare,
    strength,
    to_connectivity,
)
from .._adapters.output_option import list_outputs
from .._checks import check_choice, check_flag, check_number
from .._logging import logger
from ..kernels._autoregression.lagged_products import count_rows
from ..kernels._phase import delay_and_bins as phase_rules
from ..kernels._phase import transfer_entropy
from ..kernels._phase.binning import check_bins

Output: TypeAlias = Literal["pte", "dpte"]
_RECORD = Record(
    outputs={
        "pte": strength(
            "Phase transfer entropy",
            unit="bits",
            directed=True,
            explanation="The measure says how much the past phase of one signal tells "
            "about the phase of another. Unrelated signals give values above zero, "
            "and unequal noise can mimic a direction.",
        ),
        "dpte": strength(
            "Directed phase transfer entropy",
            unit="",
            directed=True,
            signed=True,
            neutral=0.5,
            explanation="The measure runs from 0 to 1 and is the share of the phase "
            "transfer entropy between two signals that flows from the first to the "
            "second. Above 0.5 the first leads, and 0.5 is no preferred direction. "
            "Unequal noise can mimic one.",
        ),
    },
    references=(
        "Lobier, Siebenhühner, Palva and Palva (2014). Phase transfer "
        "entropy: a novel phase-based measure for directed connectivity in "
        "networks coupled by oscillatory interactions. NeuroImage 85, "
        "853-872.",
        "Hillebrand et al. (2016). Direction of information flow in "
        "large-scale resting-state networks is frequency-dependent. PNAS 113, "
        "3867-3872.",
    ),
    null_models=ALL_SURROGATES,
)


@overload
def phase_transfer_entropy(
    data: Data,
    *,
    delay: Literal["half_period", "quarter_period"] | float = ...,
    n_bins: Literal["scott", "otnes"] | int = ...,
    bias_correction: bool | Literal["shift"] = ...,
    output: Output = ...,
    **options: Unpack[CommonOptions],
) -> AnyConnectivity: ...
@overload
def phase_transfer_entropy(
    data: Data,
    *,
    delay: Literal["half_period", "quarter_period"] | float = ...,
    n_bins: Literal["scott", "otnes"] | int = ...,
    bias_correction: bool | Literal["shift"] = ...,
    output: Sequence[Output],
    **options: Unpack[CommonOptions],
) -> list[AnyConnectivity]: ...
@measure(_RECORD)
def phase_transfer_entropy(
    data: Data,
    *,
    delay: Literal["half_period", "quarter_period"] | float = "half_period",
    n_bins: Literal["scott", "otnes"] | int = 12,
    bias_correction: bool | Literal["shift"] = False,
    output: Output | Sequence[Output] = "pte",
    **options: Unpack[CommonOptions],
) -> AnyConnectivity | list[AnyConnectivity]:
    """Measure how much each node's phase tells about another's future phase.

    ``[i, j]`` is from node i to node j. Give the band of a rhythm: on broadband data
    the direction runs from the cleaner channel to the noisier one, whatever the
    coupling.

    Parameters
    ----------
    %(data)s
    delay : "half_period" | "quarter_period" | float
        How far ahead to predict, in seconds, or a rule that counts the sign changes of
        the phases: ``"half_period"`` is that of pyPTE and ``"quarter_period"`` that of
        Brainstorm. A rule gives one delay for each band.
    n_bins : "scott" | "otnes" | int
        The number of equal phase bins, from 2 to 256, or a rule that grows with the
        samples in one network. ``"scott"`` is the default of pyPTE and Brainstorm, and
        ``"otnes"`` gives about three times as many. Both find the direction less often
        than the default.
    bias_correction : bool | "shift"
        Unrelated signals have a positive PTE, whose size depends on each signal's
        spectrum. ``"shift"`` subtracts what each pair gives when shifted apart in
        time, and takes up to 11 times as long. Use it to rank nodes or edges. True
        applies the Miller-Madow correction, which is enough only for independent
        samples. Corrected values can be negative.
    output : "pte" | "dpte" | list of these
        ``"pte"`` is in bits. ``"dpte"`` is PTE_ij / (PTE_ij + PTE_ji): above 0.5 where
        node i leads, and 0.5 where neither does. With ``"shift"``, both directions are
        given the mean of their two biases first, so that unrelated nodes stay near
        0.5. A list gives a list of results.
    %(options)s

    Returns
    -------
    %(con)s

    See Also
    --------
    granger_causality : Direction from a linear model of unfiltered signals.

    References
    ----------
    %(references)s

    Examples
    --------
    >>> import mne_rpplv as rp
    >>> raw = rp.simulation.simulate_coupled_oscillators(rng=0)
    >>> con = rp.phase_transfer_entropy(raw, fmin=7, fmax=13, output="dpte")
    >>> bool(con.get_data("dense")[0, 1] > 0.5)  # The first node leads.
    True
    """
    outputs = list_outputs(output, _RECORD.outputs)
    if isinstance(delay, str):
        check_choice("delay", delay, phase_rules.DELAY_RULES)
    else:
        check_number("delay", delay, above=0)
    if isinstance(n_bins, str):
        check_choice("n_bins", n_bins, phase_rules.BIN_RULES)
    else:
        check_bins(n_bins)
    if not isinstance(bias_correction, str):
        bias_correction = check_flag("bias_correction", bias_correction)
    elif bias_correction != "shift":
        raise ValueError(
            f'bias_correction must be "shift", True or False, got {bias_correction!r}.'
        )
    analysis = prepare(data, may_decimate=False, **options)
    bands = range(len(analysis.bands))

    def choose(entire: Analysis) -> tuple[list[int], list[int]]:
        delays = [_choose_delay(entire, band, delay) for band in bands]
        return delays, [_choose_bins(entire, b, n_bins, delays[b]) for b in bands]

    delays, bins = decide(analysis, "delays and bins", choose)

    def estimate(cell: Cell) -> list[NDArray[np.float64]]:
        n_delay = delays[cell.band_index]
        if n_delay >= max(cell.lengths):
            raise ValueError(
                f"The delay of {n_delay / analysis.sfreq:g} s must be shorter than the "
                "windows, epochs or clean stretches "
                f"({max(cell.lengths) / analysis.sfreq:g} s). Lower delay, which is in "
                "seconds, raise fmin, or use longer windows."
            )
        inputs = cell.pieces(history=n_delay), n_delay, bins[cell.band_index]
        if bias_correction == "shift":
            plain, bias = transfer_entropy.transfer_and_bias(
                *inputs, n_jobs=cell.n_jobs
            )
            pte = plain - bias
            # A ratio of two values near zero would be 0 or 1 by chance, so both
            # directions keep the same bias.
            flows = pte + (bias + bias.T) / 2
        else:
            pte = flows = transfer_entropy.phase_transfer_entropy(
                *inputs, bias_correction=bias_correction, n_jobs=cell.n_jobs
            )
        dpte = transfer_entropy.directed_phase_transfer_entropy(flows)
        return [pte if name == "pte" else dpte for name in outputs]

    values = analysis.map(estimate, analytic=True)
    results = [
        to_connectivity(
            analysis,
            values[:, :, :, index],
            method="phase_transfer_entropy",
            quantity=_RECORD.outputs[name],
            delay=[n_delay / analysis.sfreq for n_delay in delays],
            n_bins=bins,
            bias_correction=bias_correction,
            output=name,
        )
        for index, name in enumerate(outputs)
    ]
    return results[0] if isinstance(output, str) else results


def _choose_delay(analysis: Analysis, band: int, delay: str | float) -> int:
    """Give the delay in samples."""
    if not isinstance(delay, str):
        if not (n_delay := round(delay * analysis.sfreq)):
            raise ValueError(
                f"delay={delay:g} s is less than one sample "
                f"({1 / analysis.sfreq:.3g} s). Raise it."
            )
        return n_delay
    pieces = analysis.whole(band, analytic=True).pieces()
    chosen = phase_rules.crossing_delay(pieces, phase_rules.DELAY_RULES[delay])
    if chosen is None:
        raise ValueError(
            f'The phases never change sign, so delay="{delay}" finds no rhythm. Give '
            "the delay in seconds, and real or analytic signals."
        )
    logger.info(f"The delay is {chosen} samples ({chosen / analysis.sfreq:.3g} s).")
    return chosen


def _choose_bins(analysis: Analysis, band: int, n_bins: str | int, delay: int) -> int:
    if not isinstance(n_bins, str):
        return int(n_bins)
    lengths = analysis.cell(0, band, 0, analytic=True).lengths
    if n_bins == "otnes":
        return phase_rules.otnes_bins(count_rows(lengths, delay))
    pieces = analysis.whole(band, analytic=True).pieces()
    return phase_rules.scott_bins(pieces, sum(lengths), analysis.n_jobs)
