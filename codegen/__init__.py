"""Writers for AMPL, MPS, LP and LaTeX."""
