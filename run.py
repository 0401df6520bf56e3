"""Sets up a checkout and runs it.

python3 run.py [ARGUMENT...]   run `gridsplit`, which with no argument opens the window
python3 run.py test [...]      run the tests
python3 run.py setup           only set up, with the developers' tools
"""

import ctypes.util
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# What Qt needs of a Linux system: each library, with its Debian or Ubuntu package.
QT_LIBRARIES = {
    "EGL": "libegl1",
    "GL": "libgl1",
    "dbus-1": "libdbus-1-3",
    "fontconfig": "libfontconfig1",
    "glib-2.0": "libglib2.0-0",
    "X11-xcb": "libx11-xcb1",
    "xkbcommon-x11": "libxkbcommon-x11-0",
    "xcb-cursor": "libxcb-cursor0",
    "xcb-icccm": "libxcb-icccm4",
    "xcb-keysyms": "libxcb-keysyms1",
    "xcb-randr": "libxcb-randr0",
    "xcb-shape": "libxcb-shape0",
}


def install_system_libraries() -> None:
    missing = [package for library, package in QT_LIBRARIES.items() if not ctypes.util.find_library(library)]
    missing += [] if any(Path("/usr/share/fonts").rglob("*.[ot]tf")) else ["fonts-dejavu-core"]
    if not missing:
        return
    print(f"Qt needs these system packages: {' '.join(missing)}", file=sys.stderr)
    if shutil.which("apt-get") and (os.geteuid() == 0 or shutil.which("sudo")):
        apt = [*([] if os.geteuid() == 0 else ["sudo"]), "apt-get", "-qq"]
        subprocess.run([*apt, "update"], stdout=sys.stderr, check=False)
        subprocess.run([*apt, "install", "-y", "--no-install-recommends", *missing], stdout=sys.stderr, check=True)


def install_python_packages(*, for_developers: bool) -> None:
    """Only when the requirements have changed, so that a later start needs no network."""
    wanted = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")))
    stamp = ENVIRONMENT / f"installed-{wanted.hexdigest()[:12]}"
    if stamp.is_file() and (stamp.read_text() == ".[dev]" or not for_developers):
        return
    print(f"Installing into {ENVIRONMENT}; this takes a minute or two.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    target = ".[dev]" if for_developers else "."
    install = ["-m", "pip", "install", "--quiet", "-c", "constraints.txt", "-e", target]
    subprocess.run([PYTHON, *install], cwd=ROOT, stdout=sys.stderr, check=True)
    stamp.write_text(target)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036  This file is the first thing that any Python meets.
        sys.exit("GridSplit needs Python 3.11 or newer.")
    command = arguments[0] if arguments else ""
    if sys.platform == "linux":
        install_system_libraries()
    install_python_packages(for_developers=command in ("test", "setup"))
    if command == "test":
        return subprocess.call([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT)
    return 0 if command == "setup" else subprocess.call([PYTHON, "-m", "gridsplit_gui", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
