import pytest

from mne_rpplv.pipeline._command_line.arguments import make_parser
from mne_rpplv.pipeline._wording import argument_names, flag, with_flags


def test_the_names_are_those_of_the_commands_flags():
    (commands,) = make_parser()._subparsers._group_actions
    flags = {
        each
        for command in commands.choices.values()
        for each in command._option_string_actions
        if "=" not in each and not each.removeprefix("--").startswith("no-")
    }
    unlike_python = {"--band", "--static", "--keep-marked", "--quiet", "--debug"}
    assert flags - unlike_python - {"-h", "--help"} == set(map(flag, argument_names()))


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Use less smoothness, or give n_states.", "--smoothness, or give --n-states."),
        ("Use longer ones, raise fmin, or filter.", "raise the lower edge of --band,"),
        ("Leave out `split`.", "Leave out --split."),
        ('Use zero_lag="keep" or max_lag=0.5.', "--zero-lag keep or --max-lag 0.5."),
        ("Pass copula=False or overwrite=True.", "--no-copula or --overwrite."),
        ("Try baseline=(-0.2, -0.05), and see.", "--baseline -0.2 -0.05, and"),
        ("around='my n_states' is absent.", "--around 'my n_states' is"),
        ("It has (other bands and notch). Go.", "(other --band and --notch)."),
    ],
)
def test_arguments_become_flags_once(message, expected):
    reworded = with_flags(message)
    assert expected in reworded
    assert with_flags(reworded) == reworded


@pytest.mark.parametrize(
    "message",
    [
        "There is no file /data/n_states/split=1/tmin.edf.",
        "There is no file n_jobs.fif.",
        "The recording has 'tmin' and 'give order.'.",
        "Make longer epochs, or lower the order in each window.",
        "Make it with mne.setup_volume_source_space(subject, mri='T1.mgz').",
        "Fetch it with `datalad get`.",
    ],
)
def test_paths_names_and_ordinary_words_stay(message):
    assert with_flags(message) == message
