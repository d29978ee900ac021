"""Our exact method for any costs on one machine."""
