"""The papers' own algorithms, one folder a paper."""
