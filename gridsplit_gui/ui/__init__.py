"""The window. This is the only part of GridSplit that uses Qt."""
