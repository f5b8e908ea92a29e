"""Describe the public interface of whichever release is imported, as plain data."""

import argparse
import dataclasses
import importlib
import inspect
import json
from pathlib import Path

import mne_rpplv


def describe_names():
    """Describe every name in the stubs of the public subpackages."""
    root = Path(mne_rpplv.__file__).parent
    found = {}
    for stub in sorted(root.rglob("__init__.pyi")):
        parts = stub.parent.relative_to(root.parent).parts
        module = importlib.import_module(".".join(parts))
        for name in module.__all__:
            found[".".join([*parts, name])] = describe(getattr(module, name))
    return found


def describe(thing):
    if inspect.ismodule(thing):
        return {"type": "module"}
    if not callable(thing):
        return {"type": type(thing).__name__}
    if not inspect.isclass(thing):
        return {"type": "function", "arguments": _arguments(thing)}
    members = {
        name: _arguments(getattr(thing, name)) if inspect.isroutine(member) else None
        for base in reversed(thing.__mro__)
        if base.__module__.startswith("mne_rpplv")
        for name, member in vars(base).items()
        if not name.startswith("_") or name in ("__call__", "__len__", "__iter__")
    }
    fields = getattr(thing, "_fields", ())
    if dataclasses.is_dataclass(thing):
        fields = [field.name for field in dataclasses.fields(thing)]
    return {
        "type": "tuple" if issubclass(thing, tuple) else "class",
        "arguments": _arguments(thing),
        "fields": list(fields),
        "members": members,
    }


def _arguments(function):
    """Give each argument's kind, its position if it has one, and its default."""
    found = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        found[each.name] = {"kind": each.kind.name}
        if each.kind <= each.VAR_POSITIONAL:
            found[each.name]["position"] = position
        if each.default is not each.empty:
            found[each.name]["default"] = repr(each.default)
    if dataclasses.is_dataclass(function):
        for field in dataclasses.fields(function):
            if field.init and field.default_factory is not dataclasses.MISSING:
                found[field.name]["default"] = repr(field.default_factory())
    return found


def describe_commands(parser):
    """Describe the flags and positional arguments of each command."""
    commands, flags = {}, {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                commands |= describe_commands(child)
            continue
        for flag in action.option_strings or [action.dest]:
            flags[flag] = {
                "action": type(action).__name__,
                "nargs": action.nargs,
                "default": action.default,
                "choices": action.choices and list(action.choices),
                "type": getattr(action.type, "__name__", None),
                "required": action.required,
            }
    return json.loads(json.dumps({parser.prog: flags} | commands))
