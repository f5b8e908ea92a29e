"""A program written against 0.1.0 keeps working: the interface only grows."""

import json
from pathlib import Path

import pytest

from mne_rpplv.pipeline._command_line.arguments import make_parser

from .interface import describe, describe_commands, describe_names

RELEASED = json.loads(Path(__file__).with_name("interface-0.1.0.json").read_bytes())
# Defaults that gave wrong results, by (name, argument). The old value is still taken.
CORRECTED_DEFAULTS = {
    # Above 600 Hz, 30 samples missed links with delays under 50 ms.
    ("granger_causality", "max_order"): "auto",
}
for (function, argument), default in CORRECTED_DEFAULTS.items():
    for module in ("mne_rpplv", "mne_rpplv.measures"):
        arguments = RELEASED["names"][f"{module}.{function}"]["arguments"]
        arguments[argument]["default"] = repr(default)


@pytest.fixture(scope="module")
def names():
    return describe_names()


def assert_takes_the_same_calls(old, new):
    for name, before in old.items():
        assert name in new, f"{name} is gone"
        now = new[name]
        assert now["kind"] in (before["kind"], "POSITIONAL_OR_KEYWORD"), name
        for fact in before.keys() - {"kind"}:
            assert now.get(fact) == before[fact], f"{name} has another {fact}"
    for name in new.keys() - old.keys():
        is_optional = "default" in new[name] or new[name]["kind"].startswith("VAR")
        assert is_optional, f"{name} is new and required"


@pytest.mark.parametrize("name", RELEASED["names"])
def test_name_is_kept(name, names):
    old, new = RELEASED["names"][name], names[name]
    assert new["type"] == old["type"]
    assert_takes_the_same_calls(old.get("arguments", {}), new.get("arguments", {}))
    assert set(old.get("fields", ())) <= set(new.get("fields", ()))
    if old["type"] == "tuple":  # One more field would break its unpacking.
        assert new["fields"] == old["fields"]
    for member, arguments in old.get("members", {}).items():
        assert member in new["members"]
        assert (arguments is None) == (new["members"][member] is None), member
        assert_takes_the_same_calls(arguments or {}, new["members"][member] or {})


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_flags_are_kept(command):
    old, new = RELEASED["commands"][command], describe_commands(make_parser())[command]
    for flag, before in old.items():
        now = new[flag]
        for fact in ("action", "nargs", "default", "type"):
            assert now[fact] == before[fact], f"{flag} has another {fact}"
        if now["choices"] is not None:
            assert before["choices"] is not None, flag
            assert set(before["choices"]) <= set(now["choices"]), flag
    for flag, now in new.items():
        assert not now["required"] or old[flag]["required"], flag


@pytest.mark.parametrize(
    "changed",
    [
        lambda a, *, c=2: None,
        lambda a, b=0, *, c=2: None,
        lambda a, b, *, c=2: None,
        lambda a, *, b=1, c=2: None,
        lambda a, new=0, b=1, *, c=2: None,
        lambda a, b=1, *, c=2, new: None,
    ],
)
def test_the_comparison_notices_a_break(changed):
    old = describe(lambda a, b=1, *, c=2: None)["arguments"]
    grown = describe(lambda a, b=1, c=2, *, new=3: None)["arguments"]
    assert_takes_the_same_calls(old, grown)
    with pytest.raises(AssertionError):
        assert_takes_the_same_calls(old, describe(changed)["arguments"])
