"""A table of covariates: what the fit finds, against laws that are known."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import tailwise as tw

PS = np.geomspace(0.99, 1e-9, 40)[:, None]


def table(n, seed=0):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.uniform(-1, 1, (n, 3)), columns=["a", "b", "noise"])
    return frame.assign(group=rng.choice(["u", "v", "w"], n))


def claims(x):
    return stats.genpareto(0.2, 0, np.exp(x.a + 0.7 * (x.group == "v")))


def drawn(law, n=3000, seed=0):
    x = table(n, seed)
    return law(x).rvs(random_state=seed), x


def errors(fit, law, p=0.005):
    """Of the distance from the median, as logarithms."""
    new = table(500, 99)
    truth = law(new)
    return np.log((fit.given(new).isf(p) - truth.median()) / (truth.isf(p) - truth.median()))


@pytest.fixture(scope="module")
def fit():
    y, x = drawn(claims)
    return tw.fit(y, covariates=x)


@pytest.fixture(scope="module")
def rows(fit):
    return fit.given(table(200, 1))


LAWS = {
    "smooth": claims,
    "step": lambda x: stats.t(5, 0 * x.a, 1 + 2 * (x.a > 0.3)),
    "interaction": lambda x: stats.gumbel_r(3 * x.a * x.b, np.exp(x.a * x.b)),
    "corner": lambda x: stats.norm(8 * ((x.a > 0) & (x.b > 0) & (x.group != "u"))),
}


@pytest.mark.parametrize("name", LAWS)
def test_it_finds_the_effect_and_covers_the_truth(name):
    y, x = drawn(law := LAWS[name])
    fit, new = tw.fit(y, covariates=x), table(500, 99)
    assert np.abs(errors(fit, law)).median() < 0.17
    low, high = fit.given(new).confidence().isf(0.002)
    assert ((low < law(new).isf(0.002)) & (law(new).isf(0.002) < high)).mean() > 0.85
    assert fit.importance["noise"] < 0.05 < fit.importance["a"]
    assert list(fit.importance.values()) == sorted(fit.importance.values(), reverse=True)
    assert sum(fit.importance.values()) == pytest.approx(1)


def test_tails_that_differ_only_far_out_are_told_apart():
    rng, x = np.random.default_rng(0), table(20_000)
    y = np.where(x.a > 0, rng.standard_t(2.5, len(x)), 1.2 * rng.normal(size=len(x)))
    light, heavy = tw.fit(y, covariates=x[["a"]]).given(a=[-0.5, 0.5]).isf(0.001)
    assert heavy > 1.7 * light


@pytest.mark.parametrize("n", [30, 60, 2000])
def test_covariates_that_do_not_help_give_the_plain_fit(n):
    y = np.random.default_rng(1).pareto(3, n)
    fit, plain = tw.fit(y, covariates=table(n)), tw.fit(y)
    rows = fit.given(table(3, 1))
    assert np.array_equal(rows.isf(PS), plain.isf(PS).repeat(3, axis=1))
    assert (fit.isf(1e-3), fit.k, fit.gamma) == (plain.isf(1e-3), plain.k, plain.gamma)
    assert fit.confidence().isf(1e-3) == plain.confidence().isf(1e-3)
    assert "do not help" in fit.explanation
    assert not any(fit.importance.values())
    # A row may still differ by an effect that is too small to find.
    low, high = rows.confidence().isf(1e-3)
    assert low[0] < plain.confidence().isf(1e-3).low < plain.confidence().isf(1e-3).high < high[0]


def test_noise_is_seldom_taken_for_an_effect():
    helped = [
        any(
            tw.fit(
                np.random.default_rng(seed).pareto(3, 500), covariates=table(500, 100 + seed)
            ).importance.values()
        )
        for seed in range(60)
    ]
    assert sum(helped) <= 3


def test_levels_never_cross_and_sf_is_their_inverse(rows):
    levels = rows.isf(PS)
    low, high = rows.confidence().isf(PS)
    assert all((np.diff(own, axis=0) >= 0).all() for own in (levels, low, high))
    assert (low <= levels).all()
    assert (levels <= high).all()
    above = levels > levels.min()  # no level lies under the least value
    assert rows.sf(levels)[above] == pytest.approx(
        np.broadcast_to(PS, levels.shape)[above], rel=1e-8
    )
    assert rows.confidence().sf(high[10]).high.to_numpy() == pytest.approx(PS[10, 0], rel=1e-6)


def test_sf_of_new_values_is_uniform(fit):
    y, x = drawn(claims, 4000, 5)
    chances = fit.given(x).sf(y)
    assert stats.kstest(chances, "uniform").statistic < 0.04
    assert 0.005 < (chances < 0.01).mean() < 0.017


def test_shortfalls_and_layers_are_integrals_of_the_levels(fit, rows):
    one = fit.given(**table(200, 1).iloc[7])
    for level in (0.3, 0.9, 0.999):
        depths = np.linspace(0, 60, 60_001)
        mean = integrate.trapezoid(one.isf((1 - level) * np.exp(-depths)) * np.exp(-depths), depths)
        assert rows.expected_shortfall(level)[7] == pytest.approx(mean, rel=1e-4)
    for retention, limit in ((-1, 3), (0.5, 10), (20, 50)):
        values = np.linspace(retention, retention + limit, 20_001)
        area = integrate.trapezoid(one.sf(values), values)
        assert rows.layer_premium(retention, limit)[7] == pytest.approx(area, rel=1e-3)
        low, high = rows.confidence().layer_premium(retention, limit)
        assert low[7] < area < high[7]


def test_the_answer_ignores_threads_order_sign_and_unit(rows):
    y, x = drawn(claims)
    new, levels = table(200, 1), rows.isf(1e-3).to_numpy()
    for other in (
        tw.fit(y, covariates=x, threads=1),
        tw.fit(y, covariates=x, threads=5),
        tw.fit(y[::-1], covariates=x.iloc[::-1, ::-1]),
    ):
        assert np.array_equal(other.given(new).isf(1e-3), levels)
    lower = tw.fit(7 - 1e6 * y, covariates=x, tail="lower").given(new)
    assert lower.isf(1e-3).to_numpy() == pytest.approx(7 - 1e6 * levels, rel=1e-6)
    assert lower.confidence().isf(1e-3).low.to_numpy() == pytest.approx(
        7 - 1e6 * rows.confidence().isf(1e-3).high.to_numpy(), rel=1e-6
    )


def test_a_gross_value_is_named_and_does_not_bend_rows_like_it():
    moves = []
    for seed in range(8):
        y, x = drawn(claims, 1500, seed)
        before = tw.fit(y, covariates=x).given(x[7:8]).isf(1e-3)
        y[7] = 1e9
        fit = tw.fit(y, covariates=x)
        assert fit.outliers.tolist() == [7]
        assert fit.weights[0] == 0
        moves.append(np.log(fit.given(x[7:8]).isf(1e-3) / before).item())
    assert abs(np.mean(moves)) < 0.08
    assert fit.trusting().given(x[7:8]).isf(1e-4).item() > 1e3


def test_an_outlier_is_judged_by_its_own_row():
    y, x = drawn(lambda x: stats.expon(0, np.exp(4 * x.a)))
    row = x.a.idxmin()
    y[row] = 0.5 * y.max()
    assert row not in tw.fit(y).outliers
    assert tw.fit(y, covariates=x).outliers.tolist() == [row]


def test_mostly_zeros_leave_the_claims_in_the_tail():
    def level(x, p):
        return np.exp(0.7 * x.b) * (np.minimum(p / (0.05 * np.exp(x.a)), 1) ** -0.3 - 1)

    for seed in range(8):
        x = table(8000, seed)
        fit = tw.fit(level(x, np.random.default_rng(seed + 50).random(len(x))), covariates=x)
        assert fit.outliers.size == 0
        assert abs(np.log(fit.given(x).isf(1e-3) / level(x, 1e-3)).median()) < 0.5


def test_a_bound_and_a_cap_stop_every_row():
    y, x = drawn(claims)
    assert (
        tw.fit(y, covariates=x, bound=y.max()).given(x).confidence().isf(1e-12).high.max()
        == y.max()
    )
    capped = tw.fit(y.clip(max=8), covariates=x)
    assert capped.given(x).isf(1e-6).max() == 8
    assert any("pile up at 8" in note for note in capped.notes)


def test_rows_unlike_any_seen_get_a_note_and_a_wider_interval(fit, rows):
    assert rows.notes == []
    new = pd.DataFrame({"a": [0, 0, 50, None], "b": 0, "noise": 0, "group": ["u", "new", "u", "u"]})
    odd = fit.given(new)
    assert [
        sum(words in note for note in odd.notes) for words in ("'new'", "far outside", "missing")
    ] == [1, 1, 1]
    low, high = odd.confidence().isf(0.01)
    assert np.isfinite([low, high]).all()
    assert ((high / low)[1:] > 1.3 * (high / low)[0]).all()
    assert "'new'" in " ".join(fit.given(**new.iloc[1]).notes)


def test_a_missing_value_may_be_telling():
    y, x = drawn(lambda x: stats.expon(0, 1 + 4 * (x.b > 0.5)))
    known, unknown = tw.fit(y, covariates={"a": x.a.where(x.b <= 0.5)}).given(a=[0, None]).isf(0.01)
    assert unknown / known == pytest.approx(5, rel=0.3)


def test_it_warns_of_a_covariate_that_gives_the_answer_away(fit):
    y, x = drawn(claims)
    cells = [x.a.round(1), x.b.round(1)]
    fitted = pd.Series(y).groupby(cells).transform("mean")
    honest = claims(x).mean()
    for column, words in (
        (np.log(y), "a copy"),
        (fitted, "fitted values"),
        (0.7 * honest + 0.3 * y + 0.01, "fitted values"),
    ):
        (note,) = (
            n for n in tw.fit(y, covariates=x.assign(other=column)).notes if "answer away" in n
        )
        assert "'other'" in note
        assert words in note
    assert "answer away" not in str(tw.fit(y, covariates=x.assign(forecast=honest)).notes)
    assert "answer away" not in str(fit.notes)


def test_it_notes_when_the_highest_levels_are_passed_too_often(fit):
    rng, x = np.random.default_rng(1), table(10_000, 10)
    # In the rows with the highest levels, rare surges come on top.
    y = 10 * x.a + rng.normal(size=len(x)) + 10 * ((x.a > 0.6) & (rng.random(len(x)) < 0.01))
    surging = tw.fit(y, covariates=x)
    assert any("pass them too often" in note for note in surging.notes)
    assert not any("too often" in note for note in fit.notes)
    for check in fit.to_dict()["pass_rates"]:
        assert sum(check["rows"]) == fit.n
        assert sum(check["passed"]) == pytest.approx(check["p"] * fit.n, rel=0.3)


def test_with_dates_stretches_of_time_are_left_out():
    """Each of 288 spells has a level of its own, which says nothing about any later spell."""
    rng, spell = np.random.default_rng(0), np.arange(2880) // 10
    y, x = 2 * rng.normal(size=288)[spell] + rng.normal(size=2880), {"spell": spell.astype(str)}
    assert any(tw.fit(y, covariates=x).importance.values())
    dated = tw.fit(y, covariates=x, time=pd.date_range("2000", periods=2880))
    assert "do not help" in dated.explanation


def test_a_date_brings_its_season_and_weekday():
    days = pd.date_range("2010", periods=4000)

    def scale(d):
        return np.exp(0.6 * np.cos(2 * np.pi * d.day_of_year / 365)) * (1 + (d.day_of_week == 6))

    fit = tw.fit(np.random.default_rng(0).exponential(scale(days)), covariates={"day": days})
    later = pd.date_range("2021", periods=365)
    assert (
        np.abs(np.log(fit.given(day=later).isf(0.01) / (scale(later) * np.log(100)))).max() < 0.45
    )
    assert "stretch of time" in fit.explanation


def test_a_saved_fit_answers_for_new_rows(fit, rows, tmp_path):
    fit.save(tmp_path / "fit.tailwise")
    for again in (tw.load(tmp_path / "fit.tailwise"), pickle.loads(pickle.dumps(fit))):
        assert again.to_dict() == fit.to_dict()
        assert np.array_equal(
            again.given(table(200, 1)).confidence().isf(PS), rows.confidence().isf(PS)
        )
    year = fit.given(a=0, b=0, noise=0, group="new").yearly(50)
    again = pickle.loads(pickle.dumps(year))
    assert (again.confidence().isf(0.01), again.notes) == (year.confidence().isf(0.01), year.notes)


def test_more_rows_than_are_regressed_all_serve_the_tail():
    y, x = drawn(claims, 130_000)
    y[:80], x.loc[:79, "group"] = (
        10 * np.exp(x.a[:80]) * stats.genpareto(0.2).rvs(80, random_state=1),
        "rare",
    )
    fit = tw.fit(y, covariates=x)
    rare, usual = fit.given(a=0.5, b=0, noise=0, group=["rare", "u"]).isf(0.01)
    assert 5 < rare / usual < 15
    assert "100,000 of the rows" in fit.explanation
    assert sum(fit.to_dict()["pass_rates"][0]["rows"]) == 130_000
    assert np.abs(errors(fit, claims)).median() < 0.04


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda y, x, f: f.isf(0.01), "given"),
        (lambda y, x, f: f.confidence(kind="bootstrap"), "default intervals"),
        (lambda y, x, f: f.given(x.drop(columns="b")), "needs the covariate 'b'"),
        (lambda y, x, f: f.given(aa=1), "no covariate 'aa'"),
        (lambda y, x, f: f.given(x, a=1), "not both"),
        (lambda y, x, f: f.given(x.assign(a="text")), "held numbers"),
        (lambda y, x, f: f.given(x).isf([0.1, 0.01]), "2 numbers for 3000 rows"),
        (lambda y, x, f: f.given(x).sf(np.nan), "not NaN"),
        (lambda y, x, f: f.given(**x.iloc[0]).yearly(9).given(x), "row first"),
        (lambda y, x, f: tw.fit(y).given(x), "covariates=table"),
        (lambda y, x, f: tw.fit(y, "gev", covariates=x), "Use the automatic fit"),
        (lambda y, x, f: tw.fit(y, covariates=x, k=50), "Leave out k"),
        (lambda y, x, f: tw.fit(y, covariates=x, censored=y > 9), "Censored values cannot"),
        (lambda y, x, f: tw.fit_many([y, y], covariates=x), "a batch"),
        (lambda y, x, f: tw.fit(y, covariates=x[:9]), "9 values for 3000"),
        (lambda y, x, f: tw.fit(y, covariates=["a", "b"]), "not their names"),
        (lambda y, x, f: tw.fit(y, covariates=x[["a", "a"]]), "Two covariates"),
        (lambda y, x, f: tw.fit(y, covariates=np.ones((3000, 101))), "at most 100"),
        (
            lambda y, x, f: tw.fit(np.tile(y, 4), covariates={"id": np.arange(12_000).astype(str)}),
            "at most 10,000",
        ),
    ],
)
def test_what_cannot_be_done_is_refused(fit, call, words):
    with pytest.raises(tw.DataError, match=words):
        call(*drawn(claims), fit)
