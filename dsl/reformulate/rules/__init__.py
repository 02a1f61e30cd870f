"""One rule a file. docs/reformulations.md shows what each one writes."""
