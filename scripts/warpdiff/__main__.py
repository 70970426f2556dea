"""``python -m warpdiff`` is the ``warpdiff`` command."""

import sys

from warpdiff.cli import main

sys.exit(main())
