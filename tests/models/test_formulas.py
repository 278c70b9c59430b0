"""Each estimate against a plain NumPy and SciPy statement of its definition."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import tailwise as tw
from common import frechet, log_excesses, pareto

X, K = frechet(3000, seed=1), 400
TOP = np.sort(X)[::-1][: K + 1]
T, J = log_excesses(X, K), np.arange(1, K + 1)
Z = J * np.log(TOP[:-1] / TOP[1:])
R = X.size * 1e-5 / K


def argmin(criterion, start):
    options = {"xatol": 1e-8, "fatol": 1e-14, "maxfev": 5000}
    return optimize.minimize(criterion, start, method="Nelder-Mead", options=options).x


def exponential_divergence(z, theta, alpha):
    if alpha == 0:
        return np.mean(np.log(theta) + z / theta)
    return np.mean(theta**-alpha * (1 / (1 + alpha) - (1 + 1 / alpha) * np.exp(-alpha * z / theta)))


def test_hill_and_weissman():
    fit = tw.fit(X, "hill", k=K)
    assert fit.gamma == pytest.approx(T.mean(), rel=1e-13)
    assert fit.isf(1e-5) == pytest.approx(TOP[K] * R**-fit.gamma, rel=1e-12)
    assert fit.stderr["gamma"] == pytest.approx(fit.gamma / np.sqrt(K))
    margin = 1.959964 * fit.gamma * np.sqrt((np.log(R) ** 2 + 1) / K)
    expected = fit.isf(1e-5) * np.exp([-margin, margin])
    assert fit.confidence().isf(1e-5) == pytest.approx(expected, rel=5e-3)


def test_moment_quantile_and_endpoint():
    x = np.random.default_rng(0).beta(2, 2, 3000)
    t, u = log_excesses(x, K), np.sort(x)[-K - 1]
    minus = 1 - 0.5 / (1 - t.mean() ** 2 / np.mean(t**2))
    gamma, scale = t.mean() + minus, u * t.mean() * (1 - minus)
    fit = tw.fit(x, "moment", k=K)
    assert fit.gamma == pytest.approx(gamma)
    assert fit.isf(1e-5) == pytest.approx(u + scale * (R**-gamma - 1) / gamma)
    assert fit.endpoint == pytest.approx(max(u - scale / gamma, x.max()))


@pytest.mark.parametrize("alpha", [0.1, 1])
@pytest.mark.parametrize("shape", [-0.3, 0.001, 0.5, 3])
def test_gpd_divergence(alpha, shape):
    y = stats.genpareto(shape).rvs(K, random_state=0)

    def criterion(v):
        density = stats.genpareto.pdf(y, v[0], 0, v[1])
        return v[1] ** -alpha / (1 + alpha + alpha * v[0]) - (1 + 1 / alpha) * np.mean(
            density**alpha
        )

    fit = tw.fit(y, tw.GPD(alpha), threshold=0)
    assert list(fit.params.values()) == pytest.approx(argmin(criterion, [shape, 1]), abs=2e-6)


@pytest.mark.parametrize(
    ("alpha", "gamma", "delta", "rho"),
    [(0.3, 0.5, 0.2, -0.5), (1, 0.2, -0.05, -2), (0.5, 2, -0.5, -1), (0.25, 0.5, 2, -1)],
)
def test_epd_divergence(alpha, gamma, delta, rho):
    y = tw.laws.extended_pareto(gamma, delta, rho).rvs(K, random_state=1)

    def criterion(v):
        def density(x):
            g, d, tau = v[0], v[1], rho / v[0]
            return (x * (1 + d - d * x**tau)) ** (-1 / g - 1) * (1 + d - d * (1 + tau) * x**tau) / g

        model = integrate.quad(
            lambda t: density(np.exp(t)) ** (1 + alpha) * np.exp(t),
            0,
            60,
            epsabs=1e-13,
            epsrel=1e-13,
        )
        return model[0] - (1 + 1 / alpha) * np.mean(density(y) ** alpha)

    fit = tw.fit(y, tw.EPD(alpha, rho), threshold=1)
    assert list(fit.params.values())[:2] == pytest.approx(
        argmin(criterion, [gamma, delta]), abs=2e-5
    )


def test_epd_inverts_its_survival_function_when_the_formula_is_not_monotone():
    y = tw.laws.extended_pareto(0.5, 2).rvs(5000, random_state=0)
    fit = tw.fit(y, "epd", threshold=1)
    p = [0.9, 0.1, 1e-6]
    assert fit.isf(p) == pytest.approx(tw.laws.extended_pareto(**fit.params).isf(p))
    assert any("exactly" in note for note in fit.notes)


@pytest.mark.parametrize("alpha", [0, 0.5])
def test_epd_variance_is_theorem_1_where_delta_is_zero(alpha):
    n = 400_000
    fit = tw.fit(((np.arange(n) + 0.5) / n) ** -0.5, tw.EPD(alpha), threshold=1)
    g, rho = 0.5, -1
    a = alpha * (1 + g)
    one, two = 1 + a, 1 - rho + a
    s = np.empty((3, 3))
    s[0, 0] = a**2 / (one**2 * (1 + 2 * a))
    s[1, 0] = s[0, 1] = a * (a - rho) / (one * two * (two + a))
    s[1, 1] = (a - rho) ** 2 / (two**2 * (1 - 2 * rho + 2 * a))
    s[2, 0] = s[0, 2] = g * (1 / (1 + 2 * a) ** 2 - 1 / one**3)
    s[2, 1] = s[1, 2] = g * (1 / (two + a) ** 2 - 1 / (one**2 * two))
    s[2, 2] = g**2 * (2 / (1 + 2 * a) ** 3 - 1 / one**4)
    c12 = (rho * (1 - rho) * (1 + a + a**2) + a**3 * rho) / (one * two) ** 2
    c22 = ((1 - rho) * rho**2 + rho**2 * a * (a - rho)) / (one * two * (two - rho))
    c = np.array([[(1 + a**2) / one**3, c12], [c12, c22]])
    b = np.linalg.solve(c, [[g, 0, -1], [g, -g * (1 - rho), 0]])
    assert list(fit.stderr.values()) == pytest.approx(np.sqrt(np.diag(b @ s @ b.T) / n), rel=1e-3)


@pytest.mark.parametrize("make", [tw.EPD, tw.ERM, tw.GPD, tw.RatioERM])
@pytest.mark.parametrize("alpha", [1e-9, 1e-15, 1e-300])
def test_tiny_alpha_is_maximum_likelihood(make, alpha):
    assert tw.fit(X, make(alpha), k=K).params == pytest.approx(
        tw.fit(X, make(0), k=K).params, abs=1e-7
    )


@pytest.mark.parametrize(("alpha", "rho"), [(0, -1), (0.5, -0.4), (1, -2)])
def test_erm_with_its_quantile_and_covariance(alpha, rho):
    w = (J / (K + 1)) ** -rho
    gamma, b = argmin(lambda v: exponential_divergence(Z, v[0] + v[1] * w, alpha), [0.5, 0])
    fit = tw.fit(X, tw.ERM(alpha, rho), k=K)
    assert [fit.gamma, fit.params["b"]] == pytest.approx([gamma, b], abs=1e-6)
    assert fit.isf(1e-5) == pytest.approx(
        TOP[K] * R**-gamma * np.exp(b * (R**-rho - 1) / rho), rel=1e-5
    )

    g, theta = np.array([np.ones(K), w]), gamma + b * w
    psi = (1 + alpha**2) / (1 + alpha) ** 2 * (g * theta ** (-alpha - 2)) @ g.T / K
    spread = (1 + 4 * alpha**2) / (1 + 2 * alpha) ** 3 - alpha**2 / (1 + alpha) ** 4
    omega = (1 + alpha) ** 2 * spread * (g * theta ** (-2 * alpha - 2)) @ g.T / K
    covariance = np.linalg.inv(psi) @ omega @ np.linalg.inv(psi) / K
    assert list(fit.stderr.values()) == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-5)


def test_erm_with_joint_rho():
    x, k = tw.laws.burr(1, 1, 2).rvs(6000, random_state=0), 4000
    top, j = np.sort(x)[::-1][: k + 1], np.arange(1, k + 1)
    z = j * np.log(top[:-1] / top[1:])
    best = argmin(
        lambda v: exponential_divergence(z, v[0] + v[1] * (j / (k + 1)) ** -v[2], 0.3), [0.6, 1, -1]
    )
    fit = tw.fit(x, tw.ERM(0.3, "joint"), k=k)
    assert [fit.params[name] for name in ("gamma", "b", "rho")] == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("alpha", [0, 0.3])
@pytest.mark.parametrize("shape", [-0.5, 0, 1])
def test_ratio_erm(alpha, shape):
    x = stats.genpareto(shape).rvs(2000, random_state=2) - 5
    top, v = np.sort(x)[::-1][: K + 1], J / (K + 1)
    y = J[:-1] * np.log((top[:-2] - top[K]) / (top[1:-1] - top[K]))
    (gamma,) = argmin(
        lambda g: exponential_divergence(y, g[0] / (1 - v[:-1] ** g[0]), alpha), [0.1]
    )
    (scale,) = argmin(
        lambda s: exponential_divergence(J * -np.diff(top) * v**gamma, s[0], alpha), [1]
    )
    assert list(tw.fit(x, tw.RatioERM(alpha), k=K).params.values()) == pytest.approx(
        [gamma, scale], abs=2e-6
    )


@pytest.mark.parametrize("beta", [-2, -1, 0.5, 1, 2, 3])
@pytest.mark.parametrize("escort", ["median", 0.45])
def test_dual_divergence(beta, escort):
    e = np.median(T) / np.log(2) if escort == "median" else escort

    def criterion(v):
        g = v[0]
        ratio = np.exp(np.log(g / e) - (1 / e - 1 / g) * T)
        if beta == 1:
            return -(np.log(g / e) - 1 + e / g - np.mean(ratio - 1))
        model = (g / e) ** (beta - 1) * g / ((beta - 1) * (beta * g - (beta - 1) * e))
        return np.mean(ratio**beta) / beta - model

    fit = tw.fit(X, tw.DualDivergence(beta, escort), k=K)
    nearest = optimize.minimize_scalar(
        lambda g: criterion([g]), bounds=(0.75 * e, 1.2 * e), options={"xatol": 1e-9}
    )
    assert fit.gamma == pytest.approx(nearest.x, abs=1e-6)


def test_dual_divergence_in_its_limits():
    def gamma(*settings):
        return tw.fit(X, tw.DualDivergence(*settings), k=K).gamma

    assert [gamma(0), gamma(0, 3.0), gamma(1e-12), gamma(2, T.mean())] == pytest.approx(
        [T.mean()] * 4
    )
    assert gamma(1 + 1e-12) == pytest.approx(gamma(1))


def test_weibull_tail():
    x = np.random.default_rng(0).gamma(0.25, size=3000)
    top, n = np.sort(x)[::-1], x.size
    z = np.log(n / J) * J * np.log(top[:K] / top[1 : K + 1])
    b, theta = np.polyfit(np.log(n / K) / np.log(n / J), z, 1)
    tau = np.log(1e5) / np.log(n / K)
    plain, reduced = (tw.fit(x, tw.WeibullTail(flag, -0.5), k=K) for flag in (False, True))
    assert plain.isf(1e-5) == pytest.approx(top[K - 1] * tau ** z.mean())
    assert reduced.isf(1e-5) == pytest.approx(
        top[K - 1] * tau**theta * np.exp(b * (tau**-0.5 - 1) / -0.5)
    )
    assert plain.gamma == reduced.gamma == 0


@pytest.mark.parametrize("trim", [0, 9])
@pytest.mark.parametrize("upper", [4, np.inf])
def test_truncated_pareto(trim, upper):
    x = pareto(3000, seed=5)
    x = x[x < upper]
    t, u, f = log_excesses(x, K)[trim:], np.sort(x)[-K - 1], K / x.size
    gamma = optimize.brentq(
        lambda g: g - t[0] / np.expm1(t[0] / g) - t.mean(), 0.05, 50, xtol=1e-14
    )
    odds = f * (np.exp(-t[0] / gamma) - (trim + 1) / (K + 1)) / -np.expm1(-t[0] / gamma)
    raw = tw.fit(x, tw.TruncatedPareto(trim, clip_odds=False), k=K)
    assert raw.params == pytest.approx({"gamma": gamma, "odds": odds})

    fit, d = tw.fit(x, tw.TruncatedPareto(trim), k=K), max(odds, 0)
    assert fit.isf(1e-5) == pytest.approx(u * ((d + f) / (d + 1e-5)) ** gamma)
    assert fit.parent_isf(1e-5) == pytest.approx(u * ((d + f) / (1e-5 * (1 + d))) ** gamma)
    assert fit.endpoint == pytest.approx(max(u * (1 + f / d) ** gamma, x.max()) if d else np.inf)
    assert fit.outliers.tolist() == np.argsort(-x)[:trim].tolist()


def test_truncated_qq_plot_chooses_the_straightest_k():
    x = tw.laws.truncated(tw.laws.burr(1, 2, 1), 5).rvs(300, random_state=0)
    path, logs = tw.path(x, "truncated", k=range(11, 300)), np.log(np.sort(x)[::-1])
    correlations = [
        -np.corrcoef(logs[:k], np.log(odds + np.arange(1, k + 1) / 300))[0, 1]
        for k, odds in zip(path.k, path.params["odds"], strict=True)
    ]
    assert tw.fit(x, "truncated").k == path.k[np.nanargmax(correlations)]


def test_ks_rule_minimises_the_distance():
    x = frechet(400)
    distances = [
        stats.kstest(t := log_excesses(x, k), "expon", (0, t.mean())).statistic
        for k in range(10, 400)
    ]
    assert tw.fit(x, "hill", k="ks").k == 10 + np.argmin(distances)
