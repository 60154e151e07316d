"""Speed and memory, each beside its rival in one run: `python -m validation.benchmarks`."""
