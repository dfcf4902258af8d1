import pytest
import sympy as sp

from fogmr.symbolic import curvature

x, y, k = sp.symbols("x y k", positive=True)
u, v, w = sp.symbols("u v w", real=True)


@pytest.mark.parametrize(
    ("function", "variables", "verdict"),
    [
        (k * x**3 / y**2, [x, y], "convex"),
        (x * sp.log(x / y), [x, y], "convex"),
        (sp.log(sp.exp(u) + sp.exp(v)), [u, v], "convex"),
        (u**2 / y, [u, y], "convex"),
        (x**3, x, "convex"),
        (y * sp.log(1 + x / y), [x, y], "concave"),
        (sp.sqrt(x * y), [x, y], "concave"),
        (k * x - y, [x, y], "affine"),
        (x * y, [x, y], "neither"),
        (x**2 / y**2, [x, y], "neither"),
        (u**3, [u], "neither"),
        (w * x**2, [x], "neither"),
    ],
)
def test_textbook_functions(function, variables, verdict):
    assert curvature(function, variables).verdict == verdict


def test_leading_minors_are_not_taken_for_enough():
    found = curvature(u - v**2, [u, v])
    assert dict(found.minors) == {(u,): 0, (v,): -2, (u, v): 0}
    assert found.convex is False


def test_the_whole_determinant_counts():
    found = curvature(u**2 + v**2 + w**2 - sp.Rational(3, 2) * (u * v + v * w + u * w), [u, v, w])
    assert [kept for kept, minor in found.minors.items() if minor < 0] == [(u, v, w)]
    assert found.verdict == "neither"


def test_a_dent_that_no_trial_point_meets_is_not_called_convex():
    found = curvature((u - 3) ** 4 - (u - 3) ** 2, [u])
    assert (found.convex, found.concave, found.verdict) == (None, False, "undecided")


@pytest.mark.parametrize(
    "function",
    [1 / u**2, -sp.Abs(u), sp.Min(u, 0), sp.Piecewise((0, u < 0), (1, True)), sp.log(u**2)],
    ids=str,
)
def test_kinks_and_poles_are_refused(function):
    with pytest.raises(ValueError, match="function must be smooth"):
        curvature(function, [u])


@pytest.mark.parametrize(
    ("function", "variables", "message"),
    [
        ("x**2", [x], "function must be a SymPy expression"),
        (x**2, [], "one or more distinct symbols"),
        (x**2, [x, x], "one or more distinct symbols"),
        (x**2, "x", "one or more distinct symbols"),
        (-(x**2), [sp.Symbol("x", real=True)], "other assumptions"),
        (sp.Symbol("z") ** 2, [sp.Symbol("z")], "declare z real"),
        (sp.Symbol("z") * x**2, [x], "only symbols declared real"),
        (1, [sp.Symbol("n", integer=True)], "range over an interval"),
    ],
)
def test_bad_arguments_are_named(function, variables, message):
    with pytest.raises(ValueError, match=message):
        curvature(function, variables)


def test_it_shows_its_minors_and_verdict():
    found = curvature(x * y, [x, y])
    assert r"\det H_{x, y} = -1" in found._repr_latex_()
    assert "neither" in repr(found)
