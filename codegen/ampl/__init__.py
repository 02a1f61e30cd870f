"""The AMPL writer. The .mod and .dat keep to what AMPL and GNU MathProg read alike."""

from rmsdsl.codegen.ampl.files import AmplFiles, ampl_files

__all__ = ["AmplFiles", "ampl_files"]
