import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import windbench

TURNED = ["von_mises", "sine_skewed_von_mises(k=2)", "wrapped_cauchy", "von_mises(components=2)"]


def drawn(count=400, seed=0):
    rng = np.random.default_rng(seed)
    angles = np.concatenate([rng.vonmises(1, 6, count), rng.vonmises(4, 3, count // 2)])
    return np.degrees(angles) % 360


def test_densities_equal_those_at_thirty_digits(computed):
    rows = [each for each in computed["densities"]["rows"] if "von_mises" in each["model"]]
    found = [windbench.distribution(r["model"], **r["params"]).logpdf(*r["at"]) for r in rows]
    assert len(found) == 6
    assert found == pytest.approx([each["logpdf"] for each in rows], abs=1e-8, rel=0)


def test_the_optima_of_a_slow_search_are_reached(computed, demo_mast):
    optima = computed["optima"]["direction"]["loglik"]
    table = windbench.compare(demo_mast["Dir38mS"].to_numpy(), [*optima], criteria=["aic"])
    for model, loglik in zip(table.model, table.loglik, strict=True):
        assert loglik >= optima[model] - 0.05, model


def test_circular_statistics(computed, example_data):
    site = {"files": str(example_data / "demo_mast.csv.gz"), "direction": "Dir38mS", "units": "m/s"}
    found = windbench.run({"models": "von_mises", "estimators": "mle", "sites": [site]})[
        "direction"
    ]
    known = computed["circular_statistics"]["values"]
    assert math.degrees(found["observed_mean_direction"].item()) == pytest.approx(known["mean_deg"])
    for name in ("resultant_length", "variance", "std", "dispersion", "skewness", "kurtosis"):
        own = found["observed_" + (name if name in found else f"circular_{name}")].item()
        assert own == pytest.approx(known[name], rel=1e-5, abs=1e-7)


@settings(max_examples=6)
@given(turn=st.floats(0, 360))
def test_turning_every_direction_turns_mu_and_no_score(turn):
    scores = ["loglik", "aic", "kuiper", "watson"]
    before, after = (
        windbench.compare((drawn() + each) % 360, TURNED, criteria=scores).set_index("model")
        for each in (0, turn)
    )
    for model in TURNED:
        old, new = before.loc[model], after.loc[model]
        assert list(new[scores]) == pytest.approx(list(old[scores]), abs=2e-3)
        for name in (name for name in old.params if name.startswith("mu")):
            moved = math.degrees(new.params[name] - old.params[name])
            assert (moved - turn + 180) % 360 == pytest.approx(180, abs=0.1)


def test_kuiper_and_watson_equal_their_textbook_sums():
    degrees = drawn()
    row = windbench.compare(degrees, ["von_mises"], criteria=["kuiper", "watson"]).iloc[0]
    twin, n = stats.vonmises(row.params["kappa"], row.params["mu"]), len(degrees)
    u, at = twin.cdf(np.radians(np.sort(degrees))) - twin.cdf(0), np.arange(1, n + 1)
    assert row.kuiper == pytest.approx((at / n - u).max() + (u - (at - 1) / n).max(), rel=1e-6)
    watson = ((u - (at - 0.5) / n) ** 2).sum() - n * (u.mean() - 0.5) ** 2 + 1 / (12 * n)
    assert row.watson == pytest.approx(watson, rel=1e-6)


@pytest.mark.parametrize("step", [10, 22.5])
def test_coarse_steps_take_the_interval_likelihood(step):
    degrees = np.round(np.degrees(np.random.default_rng(1).vonmises(2, 30, 20_000)) / step) * step
    fit = windbench.fit(degrees % 360, "von_mises")
    assert fit.params["kappa"] == pytest.approx(30, rel=0.03)
    twin, half = stats.vonmises(fit.params["kappa"], fit.params["mu"]), math.radians(step / 2)
    shares = twin.cdf(np.radians(degrees) + half) - twin.cdf(np.radians(degrees) - half)
    assert fit.loglik == pytest.approx(np.log(shares / (2 * half)).sum(), abs=0.01)


def test_360_is_0():
    degrees = np.append(drawn(), [0.0] * 9)
    fits = [windbench.fit(np.where(degrees == 0, n, degrees), "von_mises") for n in (0, 360)]
    assert fits[0].params == fits[1].params


def test_calms_stay_out(make_mast):
    record = make_mast()
    record.iloc[::4] = 0.0
    fit = windbench.fit(record, "von_mises")
    moving = record["Direction 78m"][record["Speed 80m [m/s]"] > 0].to_numpy()
    assert fit.sample.n == len(moving) == 2190
    assert fit.params == pytest.approx(windbench.fit(moving, "von_mises").params)


def test_a_file_of_directions_alone_needs_no_flag(cli, tmp_path):
    np.savetxt(tmp_path / "vane.csv", drawn(), "%.1f", header="direction", comments="")
    cells = json.loads(cli("fit", tmp_path / "vane.csv", "--format", "json").out)
    assert {cell["domain"] for cell in cells} == {"direction"}
    assert cells[0]["n"] == 600


@pytest.mark.parametrize(("top", "words"), [(6.28, "radians"), (16, "compass"), (36, "tens")])
def test_small_directions_get_a_warning(top, words):
    with pytest.warns(windbench.WindbenchWarning, match=words):
        windbench.fit(drawn() / 360 * top, "von_mises")


@pytest.mark.parametrize("model", ["von_mises", "jones_pewsey(psi=0.5)", "jones_pewsey(psi=-0.01)"])
def test_kappa_of_a_thousand_stays_finite(model):
    sharp = windbench.distribution(model, mu=1, kappa=1000)
    assert np.isfinite(sharp.logpdf(np.linspace(0, math.tau, 50))).all()
    assert np.isfinite(sharp.rvs(10, 0)).all()


def test_more_components_never_score_lower():
    models = [f"wrapped_cauchy(components={count})" for count in range(2, 7)]
    table = windbench.compare(drawn(), models, criteria=["aic"]).set_index("model")
    assert (np.diff(table.loglik[models]) > -1e-6).all()
