"""The `gridsplit` command."""

from gridsplit_gui.cli.entry import main

__all__ = ["main"]
