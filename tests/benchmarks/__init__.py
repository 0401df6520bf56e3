"""Speed and memory. Each module is a program, and docs/benchmarks.md holds the figures."""
