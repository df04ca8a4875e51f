"""``python -m grm_plugin`` is the `grm` command."""

import sys

from ._cli import main

sys.exit(main())
