"""For people editing `.rms` files: the language server and the Pygments lexer."""
