"""The entry point of `python -m mrplan`."""

import sys

from mrplan.cli.main import as_process

if __name__ == "__main__":
    sys.exit(as_process())
