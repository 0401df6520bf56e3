"""Starts the window."""

import ctypes.util
import gc
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from gridsplit_gui.ui.canvas.marks import forget_sprites
from gridsplit_gui.ui.errors import ErrorGuard, start_log
from gridsplit_gui.ui.window import MainWindow
from gridsplit_gui.version import VERSION

_NO_SCREEN = 2


def _why_no_window() -> str:
    """Qt aborts without a useful word in these cases."""
    if sys.platform != "linux" or os.environ.get("QT_QPA_PLATFORM") or os.environ.get("WAYLAND_DISPLAY"):
        return ""
    if not os.environ.get("DISPLAY"):
        return "There is no screen to open the window on. See 'gridsplit --help' for the commands that need none."
    if not getattr(sys, "frozen", False) and not ctypes.util.find_library("xcb-cursor"):
        return "Qt needs the system library libxcb-cursor0. Install it, and try again."
    return ""


def run_window(paths: Sequence[Path]) -> int:
    if why := _why_no_window():
        print(f"error: {why}", file=sys.stderr)
        return _NO_SCREEN
    start_log()
    # The collector would otherwise run in any thread, and Qt objects may be deleted only in this one.
    gc.disable()
    sys.setswitchinterval(0.001)  # Painting must not queue behind a busy thread.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = QApplication(sys.argv[:1])
    application.setApplicationName("GridSplit")
    application.setApplicationVersion(VERSION)
    window = MainWindow()
    ErrorGuard(window).install()
    collector = QTimer(window, interval=2000)
    collector.timeout.connect(lambda: gc.collect(1))
    collector.start()
    window.show()

    def begin() -> None:
        if not window.recovery.offer() and paths:
            window.opening.open(paths)
        for lane in window.workspace.lanes:
            lane.warm_up()

    QTimer.singleShot(0, begin)
    status = application.exec()
    forget_sprites()
    return status
