"""The report, which is rendered from the database alone."""
