"""The results store: Parquet files as the record, and SQLite as the place to query them."""
