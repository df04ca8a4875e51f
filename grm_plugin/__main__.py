"""``python -m grm_plugin`` is the `grm` command."""

import sys

from .cli import console_main

sys.exit(console_main())
