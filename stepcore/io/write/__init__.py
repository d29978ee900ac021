"""Plans and instances, as the files that the readers take back."""
