"""What the values are in results that none of this package's measures made."""

from .records import Quantity, pvalue, strength

TESTED = pvalue(
    directed=None,
    explanation="Each value is the probability of so strong an edge where there is "
    "none. The smaller it is, the better the evidence for the edge.",
)

# Their estimates have had a bias taken off, so that a value below zero is noise.
DEBIASED_METHODS = ("phase_transfer_entropy", "ppc", "pli2_unbiased", "wpli2_debiased")

# The outputs of each method that is no measure, the default one first.
OTHER_METHODS: dict[str, dict[str, Quantity]] = {
    "evoked_potential_map": {
        "amplitude": strength(
            "Evoked response",
            unit="z-score",
            directed=True,
            explanation="Each value is the size of a contact's early response to "
            "stimulation of another, in standard deviations of its baseline.",
        ),
        "latency": Quantity(
            name="Response latency",
            unit="s",
            directed=True,
            signed=False,
            neutral=0.0,
            ranking="time",
            over_time="median",
            ranked_by="amplitude",
            explanation="Each value is the time from the pulse to the peak of the "
            "response.",
        ),
    },
    "true_coupling": {
        "coupling": strength(
            "True coupling",
            unit="a.u.",
            directed=None,
            explanation="These are the links that the simulation was given.",
        )
    },
}


def foreign_quantity(method: str | None) -> Quantity:
    """Describe a method of mne-connectivity, whose results do not give a direction."""
    name, directed, neutral = _FOREIGN.get(method or "", (None, None, None))
    return strength(
        name or method or "Connectivity",
        unit="",
        directed=directed,
        signed=neutral is not None,
        neutral=neutral or 0.0,
        explanation="The values were computed outside this package.",
    )


# The name, whether it is directed, and the neutral value of a signed method.
_FOREIGN: dict[str, tuple[str | None, bool, float | None]] = {
    "coh": ("Coherence", False, None),
    "plv": ("Phase-locking value", False, None),
    "imcoh": ("Imaginary coherency", True, 0.0),
    "psi": ("Phase slope index", True, 0.0),
    "phase-slope-index": ("Phase slope index", True, 0.0),
    "dpli": ("Directed phase lag index", True, 0.5),
    **dict.fromkeys(("gc", "gc_tr"), (None, True, None)),
    **dict.fromkeys(
        ("ciplv", "ppc", "pli", "pli2_unbiased", "wpli", "wpli2_debiased"),
        (None, False, None),
    ),
    **dict.fromkeys(
        ("mic", "mim", "envelope correlation", "SMI", "wSMI"), (None, False, None)
    ),
}
