import sys

from gridsplit_gui.cli import main

sys.exit(main())
