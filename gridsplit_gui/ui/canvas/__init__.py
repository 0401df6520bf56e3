"""The network drawing."""
