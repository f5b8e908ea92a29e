"""``python -m mne_rpplv`` is the ``mne-rpplv`` command."""

import sys

from .pipeline._command_line.main import main

if __name__ == "__main__":
    sys.exit(main())
