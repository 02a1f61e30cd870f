"""Limits that turn a runaway input into a quick refusal. docs/limits.md states them."""

# Rows of one index set, sum, declaration or the whole matrix; `--max-size` changes it.
MAX_SIZE = 50_000_000
MAX_NESTING = 100
MAX_INCLUDE_DEPTH = 20
# Operators and operands of one expression, with its named expressions written out.
MAX_EXPRESSION_NODES = 200_000
MAX_MODEL_BYTES = 64 * 2**20
MAX_DATA_BYTES = 1024 * 2**20
