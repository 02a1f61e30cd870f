"""Tables of rows and columns: delimited text, sheets and data frames."""
