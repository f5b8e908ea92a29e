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


def has_own_test(settings: Settings) -> bool:
    """Tell whether the measure gives p-values itself, and so needs no surrogates."""
    record = find_record(settings.measure)
    return record is not None and "pvalue" in record.outputs


def surrogate_pvalues(
    data: Any, settings: Settings, options: dict[str, Any]
) -> AnyConnectivity:
    """Test the network that ``data`` and ``options`` give.

    The correction is for the family-wise error, since one for the false discovery rate
    would need very many surrogates.
    """
    record = find_record(settings.measure)
    assert record is not None and settings.significant is not None
    if output := options.get("output"):  # A lag is tested by its strength.
        options = options | {"output": record.outputs[output].ranked_by or output}
    return stats.surrogate_test(
        get_measure(settings.measure),
        data,
        n_surrogates=math.ceil(_SURROGATES_PER_ALPHA / settings.significant),
        correction="max",
        rng=0,
        **options,
    )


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
