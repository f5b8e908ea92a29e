"""The layout file that describes a Persyst recording."""

import re
from pathlib import Path

from .edf import numbered, placeholders

Layout = dict[str, list[tuple[str, str]]]


def find_layout(path: Path) -> Layout:
    """Read the layout that names the data file ``path``; empty if there is none."""
    layouts = (
        path.parent.glob("*.[lL][aA][yY]") if path.suffix.lower() == ".dat" else []
    )
    for layout in sorted(layouts, key=lambda other: other.stem != path.stem):
        if data_file(layout) == path:
            return _read_layout(layout)
    return {}


def data_file(path: Path) -> Path:
    """Find the samples of a layout, which MNE looks for in the same folder."""
    named = dict(_read_layout(path).get("fileinfo", [])).get("file", "")
    return path.parent / named.replace("\\", "/").rpartition("/")[2]


def repaired_layout(path: Path) -> bytes | None:
    """Rewrite a layout that MNE fails on: labels repeat, or a birth date is blank."""
    labels = _labels(path)
    names = iter(numbered(labels))
    original = [line.strip() for line in path.read_bytes().splitlines()]
    lines, section = [], b""
    for line in original:
        if line.startswith(b"["):
            section = line.lower()
        elif section == b"[channelmap]" and b"=" in line:
            if (name := next(names)) not in labels:
                line = name.encode("latin-1") + line[line.index(b"=") :]
        elif re.fullmatch(rb"birthdate=[^/-]*", line, re.I):
            line = b"BirthDate=-"
        lines.append(line)
    return None if lines == original else b"\n".join(lines)


def unused_inputs(path: Path) -> list[int]:
    """List the channels of a layout whose label is a placeholder."""
    return placeholders(_labels(path))


def _labels(path: Path) -> list[str]:
    entries = _read_layout(path).get("channelmap", [])
    return [label.partition("-ref")[0] for label, _ in entries]  # As MNE cuts them


def _read_layout(path: Path) -> Layout:
    """List each section's keys, in lower case, and values. Keys may repeat."""
    layout: Layout = {}
    entries: list[tuple[str, str]] = []
    for line in map(bytes.strip, path.read_bytes().splitlines()):
        if line.startswith(b"[") and line.endswith(b"]"):
            entries = layout.setdefault(line[1:-1].lower().decode("latin-1"), [])
        elif b"=" in line:
            key, _, value = line.partition(b"=")
            entries.append((key.lower().decode("latin-1"), value.decode("latin-1")))
    return layout
