"""Our exact method for step costs and late jobs on one machine."""
