"""The methods that a user can name: ours, the papers', and their registry."""
