"""A simplex basis in little space, so that a study can hand it from one solve to the next."""

import zlib
from typing import Any

import highspy

_DEVEX = 1


def basis_of(highs: Any) -> bytes:
    basis = highs.getBasis()
    return zlib.compress(bytes(basis.col_status + basis.row_status), 1)


def set_basis(highs: Any, packed: bytes) -> None:
    """HiGHS mends a basis that is singular here, and refuses one of another size."""
    named = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
    statuses, basis = [named[code] for code in zlib.decompress(packed)], highspy.HighsBasis()
    basis.col_status, basis.row_status = statuses[: highs.getNumCol()], statuses[highs.getNumCol() :]
    highs.setBasis(basis)
    # Exact steepest-edge weights for a given basis cost more than the few iterations that are left.
    highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
