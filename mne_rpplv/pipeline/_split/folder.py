"""The folders of the parts, and telling which of them are finished."""

import hashlib
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..._adapters.input.raw_samples import read_samples
from ..._adapters.input.signals import BLOCK_VALUES, Span
from ..._checks import list_names
from ..._version import __version__
from .._saving.atomic import remove_partial, to_json
from .._saving.result_files import PLAIN_NAMES, read_whole
from .._settings import Settings
from .._steps.preprocessing import Recording

DIGEST = "digest.npz"


def part_folder(parts: Path, number: int) -> Path:
    """Give the folder of one part, within that of all parts."""
    return parts / f"part-{number:04d}"


def read_part(folder: Path) -> dict[str, Any] | None:
    """Give the sidecar of a part whose files are all whole."""
    return (
        read_whole(folder / PLAIN_NAMES.sidecar) if (folder / DIGEST).exists() else None
    )


def list_parts(parts: Path) -> list[Path]:
    """List the folders of the parts that were begun."""
    return sorted(path for path in parts.glob("part-[0-9]*") if path.is_dir())


def check_is_free(folder: Path) -> None:
    """Refuse a folder that holds a result, or the parts of one."""
    existing = [name for name in PLAIN_NAMES if (folder / name).exists()]
    existing += [PLAIN_NAMES.parts] if list_parts(folder / PLAIN_NAMES.parts) else []
    if existing:
        raise FileExistsError(
            f"{folder} already holds {list_names(existing)}. Choose another folder, or "
            "replace them with overwrite=True."
        )


def remove_parts(parts: Path) -> None:
    """Remove our own files of all parts, and the folders that are then empty."""
    for folder in list_parts(parts):
        remove_partial(folder)
        for name in reversed([DIGEST, *PLAIN_NAMES.all]):
            (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            folder.rmdir()
    with suppress(OSError):
        parts.rmdir()


def fingerprint(screened: Recording, settings: Settings, *more: Any) -> str:
    """Digest all that a part depends on: version, settings, nodes, marks and data."""
    raw = screened.raw
    facts = [
        __version__,
        asdict(settings) | {"options": sorted(settings.options.items())},
        screened.period,
        screened.left_out,
        screened.stretches,
        screened.marks,
        raw.info["sfreq"],
        [(c["ch_name"], c["kind"], c["cal"], c["loc"][:3]) for c in raw.info["chs"]],
        more,
    ]
    digest = hashlib.sha256(to_json(facts).encode())
    if raw.preload or not all(raw.filenames):
        length = BLOCK_VALUES // len(raw.ch_names)
        for _, start, stop in Span(0, 0, raw.n_times).blocks(length):
            digest.update(read_samples(raw, None, start, stop).tobytes())
    else:
        stats = [Path(path).stat() for path in raw.filenames]
        files = [(stat.st_size, stat.st_mtime_ns) for stat in stats]
        digest.update(to_json([raw.first_samp, files]).encode())
    return digest.hexdigest()
