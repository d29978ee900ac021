"""Any costs and horizon, with a price on machine time in place of the machines' capacity."""
