"""``python -m sage_spinpoly`` is the ``spinpoly`` command."""

import sys

from sage_spinpoly.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
