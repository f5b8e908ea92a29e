import pytest

from mne_rpplv.pipeline._command_line.arguments import make_parser, to_settings

START = ["run", "--measure", "phase_transfer_entropy", "--out", "out"]


@pytest.mark.parametrize(
    ("flags", "value"),
    [
        ("--bias-correction", True),
        ("--no-bias-correction", False),
        ("--bias-correction shift", "shift"),
        ("--bias-correction=shift", "shift"),
        ("--bias-correction shift --no-bias-correction", False),
    ],
)
def test_a_switch_takes_its_words_and_never_the_file(flags, value):
    for rest in (["a.edf", *flags.split()], [*flags.split(), "a.edf"]):
        arguments = make_parser().parse_args([*START, *rest])
        assert arguments.file == "a.edf"
        assert to_settings(arguments)[0].options == {"bias_correction": value}


def test_an_unknown_word_is_named(capsys):
    with pytest.raises(SystemExit):
        make_parser().parse_args([*START, "a.edf", "--bias-correction", "shuffle"])
    assert "shuffle" in capsys.readouterr().err
