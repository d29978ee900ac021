"""What a cell means, once it is known how its column is written."""
