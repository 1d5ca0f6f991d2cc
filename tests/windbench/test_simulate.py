import json

import pytest

import windbench
from windbench import InputError

# The two studies of Nakhaei Rad, Bekker and Arashi (2022), with their priors.
SINGLE = (
    "sine_skewed_von_mises",
    {"mu": 3, "kappa": 2, "lam": 0.5},
    "mu_prior=[0,0.01],kappa_prior=[4,2],lam_prior=[0.5,0.01]",
)
MIXTURE = (
    "sine_skewed_von_mises(components=2)",
    {"weight_1": 0.8, "mu_1": 3, "kappa_1": 0.2, "lam_1": 0.75}
    | {"weight_2": 0.2, "mu_2": 3.14, "kappa_2": 0.6, "lam_2": -0.3},
    "mu_prior=[[3,0.1],[0,0.1]],kappa_prior=[[4,2],[6,2]],lam_prior=[[0.9,0.15],[-1,1]]",
)


@pytest.mark.parametrize(("model", "truth", "priors"), [SINGLE, MIXTURE], ids=["single", "mixture"])
def test_the_papers_studies_have_an_error_that_falls_with_n(model, truth, priors):
    study = windbench.simulate(model, truth, n=[50, 500], estimators=f"gibbs({priors})", repeats=3)
    errors = study.groupby("n").mse.sum(min_count=1)
    assert errors[500] < errors[50] / 2


def test_errors_are_those_of_theory():
    """For the log-normal's mu, the estimate is a mean: no bias, and a variance of sigma²/n."""
    truth = {"mu": 2, "sigma": 0.5}
    study = windbench.simulate("lognormal", truth, n=100, repeats=150, bootstrap=40)
    row = study.set_index("parameter").loc["mu"]
    assert row.mse == pytest.approx(0.25 / 100, rel=0.25)
    assert abs(row.bias) < 0.01 and 0.9 <= row.coverage <= 0.99


def test_angles_are_compared_as_angles(cli):
    flags = ["--param", "mu=0deg,kappa=5", "--n", "200", "--repeats", "20", "--format", "json"]
    (mu, _) = json.loads(cli("simulate", "von_mises", *flags).out)
    assert mu["mse"] < 0.003 and mu["coverage"] >= 0.8


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        ("gev", {"loc": 25, "scale": 3, "k": 0.1}),
        ("mobius(radius=30)", {"a": 0.2, "mu": 1, "gamma": 9}),
    ],
)
def test_other_domains(model, truth):
    study = windbench.simulate(model, truth, n=[40, 2000], repeats=5, bootstrap=0)
    errors = study.pivot(index="parameter", columns="n", values="mse")
    assert (errors[2000] < errors[40]).all()


def test_a_missing_value_is_named():
    with pytest.raises(InputError, match="scale"):
        windbench.simulate("weibull", {"shape": 2})
