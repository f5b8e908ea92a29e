"""Testing the edges, or their difference between two conditions."""

import math
from functools import partial
from typing import Any

import mne

from ... import stats
from ..._catalog.records import find_record, get_measure
from ..._types import AnyConnectivity
from .._settings import Settings

_SURROGATES_PER_ALPHA = 10


def significant_edges(
    con: AnyConnectivity, data: Any, settings: Settings, options: Any
) -> tuple[AnyConnectivity, AnyConnectivity]:
    """Give the edges of ``con`` that pass, and the p-values of all.

    ``data`` and ``options`` are those that ``con`` was computed with. A measure's own
    test is corrected for the false discovery rate. The others meet surrogates, of which
    that would need very many, so they are corrected for the family-wise error.
    """
    measure, record = get_measure(settings.measure), find_record(settings.measure)
    assert record is not None and settings.significant is not None
    output = settings.options.get("output")
    if "pvalue" in record.outputs:
        pvalues = measure(data, **options | {"output": "pvalue"})
    else:
        if output is not None:  # A lag is tested by the strength that goes with it.
            options = options | {"output": record.outputs[output].ranked_by or output}
        pvalues = stats.surrogate_test(
            measure,
            data,
            n_surrogates=math.ceil(_SURROGATES_PER_ALPHA / settings.significant),
            correction="max",
            rng=0,
            **options,
        )
    kept = stats.keep_significant(con, pvalues, alpha=settings.significant)
    return kept, pvalues


def compare(
    epochs: mne.BaseEpochs, settings: Settings, options: dict[str, Any]
) -> stats.Comparison:
    """Compare the epochs of code 1 with those of code 2, given the common options."""
    test = {
        name: value
        for name in ("n_permutations", "correction")
        if (value := getattr(settings, name)) is not None
    }
    # Bound first, since a measure's own option may be named like one of the test's.
    measure = partial(get_measure(settings.measure), **settings.options)
    return stats.compare_conditions(
        measure, epochs["1"], epochs["2"], rng=0, **test, **options
    )
