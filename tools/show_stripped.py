"""Print a firmware module as the build compiles it: `python tools/show_stripped.py firmware/eewbox/box.py`.

Use it to find the function that a box's log names as `eewbox.box:_7`, with the version that the box runs.
"""

import sys
from pathlib import Path

from eewbox_host.bench import strip

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(strip.stripped(Path(sys.argv[1]).read_text(encoding="utf-8")))
