import gc
import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from tests.ui.user import User


@pytest.fixture
def start(qtbot, tmp_path):
    """Opens windows, and checks afterwards that they leave no thread, process or widget behind."""
    gc.disable()  # As in the application: Qt objects may be deleted only in this thread.
    users, threads = [], set(threading.enumerate())

    def new_user():
        users.append(User(qtbot, tmp_path))
        return users[-1]

    yield new_user
    for user in users:
        user.leave()
    qtbot.waitUntil(lambda: set(threading.enumerate()) <= threads)
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    gc.collect()
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def user(start):
    return start()


@pytest.fixture
def opened(user):
    """With the paper's 14-bus case open from a file."""
    user.open_case()
    return user


@pytest.fixture
def solved(opened):
    opened.solve()
    return opened
