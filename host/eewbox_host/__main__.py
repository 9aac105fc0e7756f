import sys

from eewbox_host.cli import main

sys.exit(main())
