"""``python -m gisrisk``."""

import sys

from gisrisk.cli.main import main, program

if __name__ == "__main__":
    is_alone = vars(sys.modules["__main__"]) is globals()  # Not so under a profiler, or in another program's runpy.
    raise SystemExit(program() if is_alone else main())
