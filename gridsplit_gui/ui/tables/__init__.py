"""The editable tables of the case."""
