"""Making chains, and what they and their processes say of themselves."""

import pytest

import bdexact as bd

HAHN = bd.Hahn(N=5, a="3/2", b="7/3")


@pytest.mark.parametrize(
    "ask",
    [
        bd.Family.continuous,
        bd.Family.discrete,
        bd.ContinuousChain,
        bd.DiscreteChain,
        bd.Family.eigenvectors,
        lambda family: family.spectral_representation("H"),
    ],
)
def test_a_wrong_formula_reaches_no_result_that_rests_on_it(ask):
    with pytest.raises(bd.InputError, match="is refuted"):
        ask(HAHN.with_formulas(eigenvalue=bd.n))


@pytest.mark.parametrize("cls", [bd.ContinuousChain, bd.DiscreteChain])
def test_a_chain_is_made_from_an_ordinary_process(cls):
    assert cls(HAHN) in (HAHN.continuous(), HAHN.discrete())
    with pytest.raises(bd.InputError, match="not a family or Rates"):
        cls(bd.Hahn)
    with pytest.raises(bd.InputError, match="two half-lines"):
        cls(bd.QCharlier(a=2, q="1/2").dual())
