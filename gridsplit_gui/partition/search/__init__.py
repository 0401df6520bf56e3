"""The multilevel search. `state`, `coarsening`, `moves`, `annealing` and `cycles` are compiled inner loops."""
