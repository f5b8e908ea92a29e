import nibabel
import numpy as np
import pytest

from mne_rpplv._nodes.images import to_voxels
from mne_rpplv._nodes.positions import Positions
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
        ('Or use correction="max" or "nbs".', "--correction max or nbs."),
        ("Give the positions to be sure.", "with --electrodes to be sure."),
        ("If they are, state the positions' frame as 'ras'.", "--electrode-frame ras."),
        ("The baseline, 4 to 5 s, holds no window.", "The --baseline, 4 to 5 s"),
        ("n_states=50 states of 1 window do not fit.", "--n-states 50 is too many"),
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


@pytest.mark.parametrize(
    ("kind", "frame", "advice"),
    [
        (nibabel.MGHImage, "head", "transform with --trans."),
        (nibabel.Nifti1Image, "mri", "as --mri, or positions in scanner RAS with --e"),
    ],
)
def test_advice_on_frames_names_only_what_the_command_has(kind, frame, advice):
    nodes = Positions(["A1"], np.zeros((1, 3)), frame)
    image = kind(np.zeros((256, 256, 256), np.uint8), None)
    with pytest.raises(ValueError) as error:
        to_voxels(nodes, image, None, None, None)
    assert advice in with_flags(str(error.value))
