import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from models.compartments.catalogue import CATALOGUE, find_model
from models.compartments.catalogue.baroyan_rvachev import solve_cohorts
from models.errors import ParameterError


def simulate(model, days, **given):
    """The compartments, and the figures by label."""
    entry = CATALOGUE[model]
    values = entry.complete(given)
    curves = entry.run([values], days)
    figures = {figure.label: figure.value for figure in entry.figures(values, curves)}
    return {name: series[0] for name, series in curves.compartments.items()}, figures


def assert_solves(curves, equations, rtol=1e-4):
    ours = np.array(list(curves.values()))
    days = np.arange(ours.shape[1])
    exact = solve_ivp(
        lambda _, y: equations(*y), days[[0, -1]], ours[:, 0], "LSODA", days, rtol=1e-10, atol=1e-14
    )
    np.testing.assert_allclose(ours, exact.y, rtol=rtol, atol=1e-9 * ours.max())


@pytest.mark.parametrize("model", [name for name in CATALOGUE if not name.startswith("logistic")])
def test_people_are_conserved_and_never_negative(model):
    curves, _ = simulate(model, 100)
    table = np.array(list(curves.values()))
    np.testing.assert_allclose(table.sum(axis=0), table[:, 0].sum(), rtol=1e-11)
    assert table.min() > -1e-9


def test_the_logistic_closed_form_solves_its_equation():
    assert_solves(simulate("logistic", 40, r=0.6, K=18_000, I0=5)[0], lambda i: [0.6 * i * (1 - i / 18_000)])


def test_logistic_contact_takes_off_only_above_its_threshold():
    given = {"beta": 0.5, "gamma": 0.1, "c": 0.02, "P": 0.8, "K": 5000}
    threshold = simulate("logistic-contact", 1, **given)[1]["Outbreak threshold"]
    above, figures = simulate("logistic-contact", 150, **given, I0=1.05 * threshold)
    assert_solves(above, lambda i: [0.5 * (1 - 0.8 ** (0.02 * i)) * i - 0.1 * i - 0.4 * i * i / 5000])
    assert above["I"][-1] == pytest.approx(figures["Final size"])
    assert simulate("logistic-contact", 150, **given, I0=0.95 * threshold)[0]["I"][-1] < 1


@pytest.mark.parametrize(("i0", "outbreak", "saturation"), [(0.002834, 5.84, 17.62), (0.006085, 4.30, 16.08)])
def test_si_has_the_published_phases_and_its_closed_form(i0, outbreak, saturation):
    curves, figures = simulate("si", 30, beta=0.5, i0=i0)
    assert figures["Outbreak phase starts (5%)"] == pytest.approx(outbreak, abs=0.005)
    assert figures["Saturation starts (95%)"] == pytest.approx(saturation, abs=0.005)
    assert figures["Outbreak phase lasts"] == pytest.approx(11.78, abs=0.005)
    growth = np.exp(0.5 * np.arange(31))
    np.testing.assert_allclose(curves["i"], i0 * growth / (1 + i0 * (growth - 1)), rtol=1e-5)


@pytest.mark.parametrize(("beta", "gamma"), [(0.5, 0.005), (40, 15), (200, 0.1)])
def test_sir_is_right_however_fast_its_rates(beta, gamma):
    curves, _ = simulate("sir", 3 if beta > 1 else 100, beta=beta, gamma=gamma)
    assert_solves(curves, lambda s, i, r: [-beta * i * s, beta * i * s - gamma * i, gamma * i])


@pytest.mark.parametrize(("model", "alpha"), [("sir", 0), ("sir-inflow", 0.05)])
def test_an_outbreak_grows_only_above_its_threshold(model, alpha):
    given = {"beta": 0.5, "gamma": 0.1, "i0": 1e-4} | ({"alpha": alpha} if alpha else {})
    threshold = simulate(model, 1, **given)[1]["Outbreak threshold"]
    assert threshold == pytest.approx((0.1 + alpha) / 0.5)
    for factor in (0.9, 1.1):
        infected = simulate(model, 1, **given, s0=factor * threshold)[0]["i"]
        assert (infected[1] > infected[0]) == (factor > 1)


@pytest.mark.parametrize(("ratio", "i0", "peak"), [(15, 1e-7, 0.007), (9, 1e-4, 0.026)])
def test_immunisation_has_the_checked_peaks(ratio, i0, peak):
    curves, figures = simulate("sir-immunisation", 150, beta=0.5, gamma=0.5 / ratio, i0=i0)
    assert figures["Peak of i"] == pytest.approx(peak, abs=5e-4)
    np.testing.assert_allclose(curves["r"], 1 - np.exp(-0.5 / ratio * np.arange(151)), atol=1e-8)


def test_inflow_follows_the_published_equations():
    b, g, a = 0.5, 0.02, 0.01
    assert_solves(
        simulate("sir-inflow", 200, beta=b, gamma=g, alpha=a)[0],
        lambda s, i, r: [-b * i * s - (g + a) * s + a, b * i * s - (g + a) * i, g * (1 - r) - a * r],
    )


def test_brovchenkos_findings_about_latency_and_isolation():
    given = {"R0": 2.25, "T_inf": 4.5, "N": 1e6, "I0": 10}
    sir, _ = simulate("sir", 300, **given)
    seir, _ = simulate("seir", 300, **given)
    isolation, _ = simulate("seir-isolation", 300, **given, p_asym=0.3, T_iso=2)
    top = sir["I"].argmax()
    assert sir["S"][top + 1] < 1e6 / 2.25 < sir["S"][top - 1]
    assert seir["I"].max() < sir["I"].max()
    assert seir["I"].argmax() > top
    assert seir["R"][-1] == pytest.approx(sir["R"][-1], rel=1e-6)
    assert (isolation["I1"] + isolation["I2"]).max() < seir["I"].max()
    assert isolation["R"][-1] < seir["R"][-1]


@pytest.mark.parametrize(
    ("model", "given", "r_eff"),
    [
        ("sir", {"R0": 2.25, "T_inf": 4.5}, 2.25),
        ("seir", {}, 2.5),
        ("seir-isolation", {}, 1.25),
        ("seir-u", {"R0": 4, "T_iso": 2}, 2.8),
        ("seird", {"beta": 0.5, "gamma": 0.15, "mu": 0.05, "E0": 0}, 2.5),
    ],
)
def test_the_final_size_relation(model, given, r_eff):
    curves, figures = simulate(model, 400, **given, N=1e6, I0=1000)
    expected = 1e6 * brentq(lambda z: 1 - z - 0.999 * np.exp(-r_eff * z), 0.01, 1)
    assert figures["Final size"] == pytest.approx(expected)
    assert 1e6 - curves["S"][-1] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("population", "beta", "mu", "by_day", "final"),
    [
        (1e5, 0.194, 0.034, {120: 32_020}, 32_496),
        (1e6, 0.194, 0.034, {180: 315_912}, None),
        (1e5, 0.097, 0.034, {}, 15_556),
        (1e6, 0.097, 0.034, {120: 26_951}, None),
        (1e5, 1.56 / 18, 0.025, {100: 10_233}, 12_565),
        (1e6, 1.56 / 18, 0.025, {500: 58_640}, None),
        (1e6, 0.86 / 18, 0.025, {100: 5562}, None),
        (1e5, 0.78 / 18, 0.025, {}, 4731),
    ],
)
def test_seird_gives_the_recomputed_deaths_of_the_thesis(population, beta, mu, by_day, final):
    curves, figures = simulate("seird", 1000 if final else max(by_day), N=population, beta=beta, mu=mu)
    for day, deaths in by_day.items():
        assert curves["D"][day] == pytest.approx(deaths, abs=1)
    if final:
        assert [curves["D"][-1], figures["Final deaths"]] == pytest.approx([final, final], abs=1)
    if final == 12_565:
        assert curves["S"][-1] == pytest.approx(59_500, abs=50)


def test_a_fatality_ratio_is_the_share_that_dies_and_a_rate_is_not():
    for given, share in (({"f": 0.034}, 0.034), ({"mu": 0.034}, 0.38)):
        curves, _ = simulate("seird", 50, **given)
        assert curves["D"][-1] / (curves["D"][-1] + curves["R"][-1]) == pytest.approx(share, rel=2e-3)


@pytest.mark.parametrize("exponent", [0.7, 1, 1.3])
def test_seiird_follows_its_equations(exponent):
    def equations(s, e, i1, i2, r, d):
        infected = 0.6 * s * ((0.8 * (0.25 * e + i1) + 0.5 * i2) / 1e5) ** exponent
        stages = [infected - 0.2 * e, 0.06 * e - 0.1 * i1, 0.14 * e - 0.11 * i2]
        return [-infected, *stages, 0.1 * (i1 + i2), 0.01 * i2]

    given = {"beta": 0.6, "sigma": 0.2, "gamma": 0.1, "mu": 0.01, "quarantine": 0.2, "isolation": 0.5}
    assert_solves(simulate("seiird", 40, **given, I0=10, exponent=exponent)[0], equations, rtol=1e-3)


def test_seiird_vaccinates_as_its_three_effects_say():
    def run(**given):
        effects = {"ve_susceptibility": 0, "ve_infectiousness": 0, "ve_severity": 0}
        return simulate("seiird", 150, **{"I0": 0, "E0": 1e-3, "beta": 0.6, "coverage": 1} | effects | given)[
            0
        ]

    plain = run(coverage=0)
    np.testing.assert_allclose(run()["D"], plain["D"])
    np.testing.assert_allclose(run(ve_susceptibility=0.5)["S"], run(beta=0.3, coverage=0)["S"])
    assert run(ve_severity=0.75)["D"][-1] == pytest.approx(plain["D"][-1] / 4)
    growth = [np.diff(np.log(run(**cut)["E"]))[50] for cut in ({"ve_infectiousness": 0.5}, {"beta": 0.3})]
    assert growth[0] == pytest.approx(growth[1], rel=1e-3)


def test_baroyan_rvachev_converges_to_seir_at_second_order():
    seir, _ = simulate("seir", 80, R0=2.4, T_inc=2, T_inf=4, E0=50)
    expected = np.array(list(seir.values()))
    values = CATALOGUE["baroyan-rvachev"].complete({"U0": 50})
    errors = [
        np.abs(np.vstack(list(solve_cohorts(values, 80, steps).compartments.values())) - expected).max()
        for steps in (4, 8, 16)
    ]
    assert np.all(np.divide(errors[:-1], errors[1:]) > 3.8)
    cohorts, _ = simulate("baroyan-rvachev", 80, U0=50)
    np.testing.assert_allclose(list(cohorts.values()), expected, rtol=1e-3, atol=0.01)


def test_baroyan_rvachev_finds_r0_however_far_apart_its_rates_are():
    assert simulate("baroyan-rvachev", 1, gamma=1e-5, delta=20)[1]["R0"] == pytest.approx(0.03, rel=1e-3)


def test_baroyan_rvachev_with_rising_hazards_reaches_its_final_size():
    given = {"lambda": 1.0, "gamma_shape": 3, "delta": 1 / 7, "delta_shape": 4, "alpha": 0.6, "Y0": 5000}
    curves, figures = simulate("baroyan-rvachev", 120, **given)
    assert curves["Z"][0] == pytest.approx(400_000)
    assert 600_000 - curves["X"][-1] == pytest.approx(figures["Final size"], rel=1e-4)


@pytest.mark.parametrize(
    ("model", "given", "named"),
    [
        ("sir", {"Beta": 1}, "did you mean beta"),
        ("sir", {"beta": -1}, "beta"),
        ("sir", {"beta": float("nan")}, "beta"),
        ("sir", {"beta": 1e6}, "rate of"),
        ("sir", {"beta": 1, "R0": 2}, "not both"),
        ("sir", {"I0": 5}, "needs N"),
        ("si", {"i0": 1.5}, "i0"),
        ("logistic", {"K": 10}, "I0"),
        ("logistic-contact", {"gamma": 0.9}, "above gamma"),
        ("seir", {"T_inc": 0}, "T_inc"),
        ("seir-u", {"p_asym": 0.6}, "add up"),
        ("seir-u", {"p_severe": 0.1}, "add up"),
        ("seird", {"N": 100}, "more than N"),
        ("seird", {"f": 1}, "f must"),
        ("baroyan-rvachev", {"lambda": 5000}, "too fast"),
        ("sirs", {}, "no model"),
    ],
)
def test_an_impossible_parameter_is_named(model, given, named):
    with pytest.raises(ParameterError, match=named):
        simulate(find_model(model).name, 10, **given)
