"""Splitting a grid into islands: reductions, bounds, search, CBC models, the verifier and explanations."""
