"""Our exact method for identical machines."""
