"""From text to syntax trees, one for each statement."""

from rmsdsl.dsl.syntax.parser import Parsed, parse, parse_setting
from rmsdsl.dsl.syntax.tree import Syntax

__all__ = ["Parsed", "Syntax", "parse", "parse_setting"]
