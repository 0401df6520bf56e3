"""Dialogs. Each opens without blocking, and calls back when it is accepted."""
