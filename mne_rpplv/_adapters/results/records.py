"""What the numbers in a result are: their name, their unit and their neutral value."""

from typing import Any, NamedTuple


class Quantity(NamedTuple):
    """The meaning of a result's values; ``neutral`` stands for "no connection"."""

    label: str
    neutral: float = 0.0
    signed: bool = False
    is_pvalue: bool = False
    is_time: bool = False

    @property
    def is_strength(self) -> bool:
        """Whether the values can be added up and ranked as coupling."""
        return not (self.is_pvalue or self.is_time)


_BY_OUTPUT = {
    "pvalue": Quantity("p-value", neutral=1.0, is_pvalue=True),
    "dpte": Quantity("Directed phase transfer entropy", neutral=0.5, signed=True),
    "lag": Quantity("Lag (s)", signed=True, is_time=True),
    "occurrence": Quantity("Edge occurrence (share of segments)"),
    "latency": Quantity("Response latency (s)", is_time=True),
}
_BY_METHOD = {
    "phase_locking_value": Quantity("Phase-locking value"),
    "partial_plv": Quantity("Partial phase-locking value"),
    "partial_correlation": Quantity("Partial correlation", signed=True),
    "phase_transfer_entropy": Quantity("Phase transfer entropy (bits)"),
    "granger_causality": Quantity("Granger causality (log variance ratio)"),
    "cross_correlation": Quantity("Peak cross-correlation", signed=True),
    "copula_glasso": Quantity("Partial coherence"),
    "graph_learning": Quantity("Edge weight (a.u.)"),
    "evoked_potential_map": Quantity("Evoked response (z-score)"),
    "true_coupling": Quantity("True coupling (a.u.)"),
    # mne-connectivity's own
    "coh": Quantity("Coherence"),
    "plv": Quantity("Phase-locking value"),
    "imcoh": Quantity("Imaginary coherency", signed=True),
    "psi": Quantity("Phase slope index", signed=True),
    "phase-slope-index": Quantity("Phase slope index", signed=True),
    "dpli": Quantity("Directed phase lag index", neutral=0.5, signed=True),
}


def describe_values(con: Any) -> Quantity:
    """Describe the values of a connectivity object, also of another package's."""
    settings = con.attrs
    if settings.get("output") in _BY_OUTPUT:
        return _BY_OUTPUT[settings["output"]]
    # SPCOV regularises the covariance, so its coherence is not a partial one.
    if settings.get("estimator") == "spcov":
        return Quantity("Sparse coherence")
    return _BY_METHOD.get(con.method, Quantity(str(con.method or "Connectivity")))
