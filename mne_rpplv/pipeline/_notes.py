"""Warnings and failures, kept for the report as well as shown."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import mne

from .._logging import logger, warn

# It starts the warning of a cohort for which nothing is written: the command's error.
NOTHING_CAN_RUN = "No recording can be analysed"

_LONGEST_MESSAGE = 600
_SELF_EXPLAINING = ValueError, TypeError, OSError, ImportError, RuntimeWarning


def describe_error(error: BaseException) -> str:
    """Put an error on one short line, with its class where the text says too little."""
    text = " ".join(str(error).split())
    if isinstance(error, OSError) and error.strerror:
        text = ": ".join(map(str, filter(None, [error.strerror, error.filename])))
    elif not (text and isinstance(error, _SELF_EXPLAINING)):
        text = ": ".join(filter(None, [type(error).__name__, text]))
    return text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE]}..."


@contextmanager
def collected_warnings(*, repeat: bool = True) -> Iterator[list[str]]:
    """Yield a list that holds, after the block, each warning from it once.

    With ``repeat`` they are then issued as usual.
    """
    messages: list[str] = []
    # MNE issues no warning at all above this level, and a report must have them.
    level = min(logger.getEffectiveLevel(), logging.WARNING)
    try:
        with warnings.catch_warnings(record=True) as caught, mne.use_log_level(level):
            warnings.simplefilter("ignore")
            warnings.simplefilter("always", RuntimeWarning)
            yield messages
    finally:
        messages += dict.fromkeys(" ".join(str(w.message).split()) for w in caught)
        for message in messages if repeat else ():
            warn(message)


@contextmanager
def optional(part: str) -> Iterator[None]:
    """Turn a failure in something made from the network into a warning."""
    try:
        yield
    except Exception as error:
        warn(
            f"{part} could not be made; the network itself is not affected. "
            f"{describe_error(error)}"
        )
