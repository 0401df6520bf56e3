"""Where the frozen programs start."""

import multiprocessing
import os
import sys
import warnings
from pathlib import Path

from gridsplit_gui.cli import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    warnings.filterwarnings("ignore", "Pillow could not be imported")  # Reports hold no images, so it is left out.
    library = "libCbc-0.dll" if sys.platform == "win32" else "libCbc.so.0"
    os.environ["PMIP_CBC_LIBRARY"] = str(Path(__file__).resolve().with_name("cbc") / library)
    sys.exit(main())
