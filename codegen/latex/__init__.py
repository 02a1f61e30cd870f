"""The formulation as a paper sets it: for pdflatex, for Jupyter, and as MathML. None needs data."""

from rmsdsl.codegen.latex.documents import formulation_html, latex_document, notebook_math

__all__ = ["formulation_html", "latex_document", "notebook_math"]
