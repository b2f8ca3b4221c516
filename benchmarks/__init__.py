"""Speed and memory of the package, beside the direct methods. Run with ``python -m benchmarks``."""
