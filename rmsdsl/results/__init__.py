"""From a solver's point to what the user sees: values by name and index, as tables, JSON and files."""
