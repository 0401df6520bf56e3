"""GridSplit: islands for parallel restoration after a blackout."""
