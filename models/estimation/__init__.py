"""Growth rate, doubling time and R_eff."""
