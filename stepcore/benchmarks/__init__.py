"""The benchmarks behind the documented figures: one module each, run as ``stepcore bench NAME``."""
