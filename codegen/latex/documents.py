"""The formulation in each of its three forms."""

from __future__ import annotations

from html import escape

from rmsdsl.codegen.latex.characters import latex_text
from rmsdsl.codegen.latex.formula import Formula, width
from rmsdsl.codegen.latex.formulation import LINE, Prose, formulation
from rmsdsl.codegen.latex.mathml import mathml
from rmsdsl.codegen.latex.tex import Tex
from rmsdsl.codegen.templating import template
from rmsdsl.dsl import ir
from rmsdsl.dsl.diagnostics import blanked


def latex_document(model: ir.Model) -> str:
    """A whole document, in ASCII, for pdflatex."""
    tex = Tex()

    def line(formula: Formula) -> str:
        return rf"\fit{{0.9}}{{\displaystyle {tex(formula)}}}" if width(formula) > LINE else tex(formula)

    def prose(parts: Prose) -> str:
        return "".join(latex_text(part) if isinstance(part, str) else f"${tex(part)}$" for part in parts)

    return template("latex.j2").render(
        model=formulation(model), text=latex_text, prose=prose, math=tex, line=line
    )


def notebook_math(model: ir.Model) -> str:
    """The equations, for Jupyter's `_repr_latex_`."""
    tex = Tex(notebook=True)
    return template("latex_notebook.j2").render(model=formulation(model), text=tex.text, math=tex)


def formulation_html(model: ir.Model) -> str:
    """A fragment of HTML with its own style sheet. It has no title, and its headings are `h3`."""

    def text(plain: str) -> str:
        return escape(blanked(plain))

    def prose(parts: Prose) -> str:
        return "".join(text(part) if isinstance(part, str) else mathml(part) for part in parts)

    return template("latex_html.j2").render(model=formulation(model), text=text, prose=prose, math=mathml)
