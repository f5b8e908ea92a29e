"""``python -m mne_rpplv`` is the ``mne-rpplv`` command."""

import sys

from .pipeline.cli import main

if __name__ == "__main__":
    sys.exit(main())
