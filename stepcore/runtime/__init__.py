"""What a solve runs in: its `Run`, clock and memory."""
