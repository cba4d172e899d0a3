"""Speed and memory, as ratios to a peer in the same run. Each `bench_*.py` has a `run()`."""
