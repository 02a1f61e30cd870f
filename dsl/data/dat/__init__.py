"""AMPL and MathProg data files."""

from rmsdsl.dsl.data.dat.statements import read_dat

__all__ = ["read_dat"]
