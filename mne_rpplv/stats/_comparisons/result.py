"""What a comparison returns."""

from dataclasses import dataclass

from ..._types import AnyConnectivity


@dataclass(frozen=True)
class Comparison:
    """The outcome of :func:`compare_conditions` or :func:`compare_groups`.

    Attributes
    ----------
    difference : Connectivity
        The first condition or group less the second, in the measure's unit. It is
        signed, and 0 means no difference, also for dPTE.
    pvalues : Connectivity
        The p-value of each edge, with the correction that was asked for. It is NaN for
        an edge that could not be tested.
    a, b : Connectivity
        The network of each condition, or the mean of each group.

    See Also
    --------
    keep_significant : Keep the differences that pass.
    """

    difference: AnyConnectivity
    pvalues: AnyConnectivity
    a: AnyConnectivity
    b: AnyConnectivity
