"""The ``output`` option, which takes one name or a list of them."""

from collections.abc import Collection, Sequence

from .._checks import check_choice


def list_outputs(output: str | Sequence[str], choices: Collection[str]) -> list[str]:
    """Give the requested names in order, if there are any and all are valid."""
    outputs = list(output) if isinstance(output, list | tuple) else []
    for name in outputs or [output]:
        check_choice("output", name, choices)
    return outputs or [str(output)]
