"""Linear and mixed-integer programs on HiGHS, with bounds that are checked in spite of rounding."""
