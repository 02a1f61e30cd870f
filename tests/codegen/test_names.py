import pytest

from rmsdsl.codegen.names import ascii_name


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("λ1", "lambda1"),
        ("Ω", "Omega"),
        ("Δt", "Delta_t"),
        ("σ_max", "sigma_max"),
        ("größe", "grosse"),
        ("Łódź", "Lodz"),
        ("中文", "u4e2d_u6587"),
        ("a b-c\n", "a_b_c_"),
        ("", ""),
    ],
)
def test_ascii_name(text, spelled):
    assert ascii_name(text) == spelled
