"""From grids to tables: which sheet holds which, where its header is, and which rows are records."""
