"""The panels round the drawing."""
