"""The pieces under the probabilities, each against an exact solution. A slip in one can hide in the whole's scatter."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

from erosion_cfd.constants import YEAR
from erosion_cfd.integrity.probability import lines, methods
from erosion_cfd.integrity.probability.distributions import combined_cov, even_scores, gamma, lognormal, product
from erosion_cfd.integrity.probability.form import DesignPoints, design_points
from erosion_cfd.integrity.probability.inputs import prior_of
from erosion_cfd.integrity.probability.reliability import round_ages
from erosion_cfd.problems import InputError
from tests.integrity.cases import COMPUTED, MM_PER_YEAR, assess_life, assessed, elbow, scar, with_readings
from tests.integrity.test_probability import scatter
from tests.integrity.test_retirement import CHOKE, STRAIGHT, message

RATIO = {
    "uncertainty.life.peak_rate": scatter("lognormal", 0.4),
    "uncertainty.wall.thickness": scatter("lognormal", 0.2),
}
SPREADS = np.sqrt(np.log([1.16, 1.04]))


def wall_of(keys):
    return assessed(elbow(keys)).uncertain_wall


def test_the_crossing_of_a_plane_is_found_on_either_side_of_the_origin_and_out_of_reach():
    distances = np.array([0.013, 2.345, -0.5, -7.77, 29.9, 99])
    directions = np.array([[0.6] * 6, [0.8] * 6])
    found = lines._crossing(lambda scores: distances - 0.6 * scores[0] - 0.8 * scores[1], directions)
    assert found[:-1] == pytest.approx(distances[:-1], abs=1e-9)
    assert found[-1] > 29.9
    curved = lines._crossing(lambda scores: 5 - np.exp(scores[0]), np.ones((1, 1)))
    assert curved == pytest.approx([math.log(5)], abs=1e-4)


@pytest.mark.parametrize("years", [1, 30])
def test_the_lines_point_at_the_design_point_of_a_ratio_of_lognormals(years):
    direction = lines._direction(wall_of(RATIO | {"flow.pressure": None}), years * YEAR, (lines.LEAK,))
    assert direction == pytest.approx(SPREADS * [1, -1] / np.hypot(*SPREADS), abs=2e-4)


def test_the_lines_point_at_the_design_point_of_two_losses_that_add_up():
    """Against scipy's constrained minimum."""
    keys = {"flow.pressure": None, "life.corrosion_rate": "0.5 mm/year"}
    keys |= {
        "uncertainty.life.peak_rate": scatter("normal", 0.1),
        "uncertainty.life.corrosion_rate": scatter("normal", 0.3),
    }
    fails = {"type": "eq", "fun": lambda z: 5 * (1 + 0.1 * z[0] + 0.5 * (1 + 0.3 * z[1])) - 10}
    point = optimize.minimize(lambda z: z @ z, [1, 1], constraints=fails).x
    assert lines._direction(wall_of(keys), 5 * YEAR, lines.EITHER) == pytest.approx(point / np.hypot(*point), abs=2e-3)


@pytest.mark.parametrize("bar", [200, 300])
def test_line_sampling_of_a_burst_against_barlows_formula(bar):
    """After 5 years of even loss, 5 mm hold 2.3 x 360 x 5 / 120 MPa."""
    keys = STRAIGHT | {"life.model": "kiefner", "life.diameter": "120 mm", "flow.pressure": f"{bar} bar"}
    keys |= {"life.peak_rate": "0 mm/year", "life.corrosion_rate": "1 mm/year"}
    wall, exact = (
        wall_of(keys | {"uncertainty.flow.pressure": scatter("normal", 0.2)}),
        stats.norm(bar, bar / 5).sf(345),
    )
    assert np.exp(lines.along_lines(wall, np.array([5 * YEAR]))).ravel() == pytest.approx([exact, 1 - exact], rel=1e-5)
    assert [lines.is_likelier(wall, 5 * YEAR, exact * share) for share in (0.99, 1.01)] == [True, False]


@pytest.mark.parametrize("probability", [1e-6, 0.3, 0.9])
def test_the_age_at_a_probability_from_near_and_far(probability):
    wall = wall_of(RATIO | {"flow.pressure": None})
    exact = stats.lognorm(np.hypot(*SPREADS), scale=10 * math.sqrt(1.16 / 1.04)).ppf(probability)
    found = [lines.age_at_probability(wall, 10 * YEAR, probability, years * YEAR) for years in (0.01, 10, 1e4)]
    assert np.array(found) / YEAR == pytest.approx(exact, rel=1e-4)
    assert [lines.is_likelier(wall, exact * share * YEAR, probability) for share in (0.99, 1.01)] == [False, True]


@pytest.mark.parametrize(("pressure", "leak_first"), [("1 bar", True), ("500 bar", False)])
def test_with_nothing_uncertain_each_curve_is_a_step(pressure, leak_first):
    found = assessed(elbow({"flow.pressure": pressure}))
    leak, burst = found.ending[:2]
    ages = np.sort([0.99 * leak, 1.01 * leak, 0.99 * burst, 1.01 * burst])
    curves = methods.certain(found.uncertain_wall, ages)
    first, second, never = [0, 1, 1, 1], [0, 0, 0, 1], [0] * 4
    expected = [first, second, first, never] if leak_first else [second, first, never, first]
    assert ([curve.tolist() for curve in curves[1:5]], curves.converged) == (expected, True)


def test_an_age_is_read_off_a_curve_in_normal_scores():
    ages, reached = np.arange(5.0), stats.norm.cdf([-3, -2, 0, 1, 1.5])
    curves = methods.Curves(ages, reached, reached, reached / 4, 3 * reached / 4)
    found = [curves.age_at(stats.norm.cdf(score)) for score in (-4, -2.5, -1, 1.25, 2)]
    assert found == pytest.approx([0, 0.5, 1.5, 3.5, math.inf])
    assert methods.Curves(ages, reached, reached, reached, reached).either.max() == 1


def test_monte_carlo_counts_every_sample_once():
    curves = methods.monte_carlo(wall_of(RATIO), np.array([0, 1e9 * YEAR]), 20_001, seed=1)
    assert (curves.leak.tolist(), curves.either.tolist()) == ([0, 1], [0, 1])


def test_the_telling_ages_reach_far_into_both_tails():
    """The outermost of 256 strata lies at 2.886 deviations, which is stretched by 2.5."""
    keys = {"flow.pressure": None, "uncertainty.life.peak_rate": scatter("lognormal", 0.4)}
    new, *ages = np.sort(methods.telling_ages(wall_of(keys))) / YEAR
    scores = np.log(np.array(ages) / 10 / math.sqrt(1.16)) / SPREADS[0]
    assert (new, scores) == (0, pytest.approx(2.5 * stats.norm.ppf((np.arange(256) + 0.5) / 256), abs=1e-6))


def test_even_scores_have_each_input_at_the_middles_of_its_strata():
    assert np.sort(even_scores(8, 2)) == pytest.approx(np.tile(stats.norm.ppf(np.arange(0.5, 8) / 8), (2, 1)))


def test_design_points_of_a_plane_a_parabola_and_margins_that_never_change():
    def margin(z):
        plane, parabola = 2 - 0.6 * z[0] - 0.8 * z[1], 3 + 0.1 * z[0] ** 2 - z[1]
        states = [plane, parabola, plane - 3, plane + 6.5, 0 * plane + 0.5, 0 * plane - 0.5]
        return np.stack([values[:, state] for state, values in enumerate(states)], axis=1)

    found = design_points(margin, 2, 6)
    assert found.beta == pytest.approx([2, 3, -1, math.inf, math.inf, -math.inf], abs=1e-3)
    assert (found.direction[:, :2], found.converged.all()) == (
        pytest.approx(np.array([[0.6, 0], [0.8, 1]]), abs=1e-2),
        True,
    )


def test_both_tails_of_a_distribution_keep_their_precision():
    scores = np.array([-7.5, 7.5])
    exact = stats.gamma(25, scale=0.04)
    assert gamma(0.2).at_score(scores) == pytest.approx(
        [exact.ppf(stats.norm.cdf(-7.5)), exact.isf(stats.norm.cdf(-7.5))], rel=1e-9
    )
    joined = product([lognormal(0.5), lognormal(0.1)])
    assert joined.cov == combined_cov([0.5, 0.1]) == pytest.approx(math.sqrt(1.25 * 1.01 - 1))
    assert joined.at_score(scores) == pytest.approx(lognormal(joined.cov).at_score(scores), rel=2e-2)


@pytest.mark.parametrize(
    ("years", "step", "count"), [(10, 1, 10), (10.5, 2, 6), (26, 5, 6), (0.7, 0.1, 7), (510, 100, 6)]
)
def test_the_tables_ages_are_round(years, step, count):
    assert round_ages(years * YEAR * (1 - 1e-12)) / YEAR == pytest.approx(step * np.arange(1, count + 1))


def test_what_each_stated_input_changes():
    def changed(key, factor, keys=()):
        return wall_of({f"uncertainty.{key}": scatter("normal", 0.1)} | dict(keys)).sampled([np.array(factor)])[0]

    assert changed("geometry.bore", 1.1).diameter == pytest.approx(0.13)
    assert changed("geometry.bore", 1.1, {"life.diameter": "125 mm"}).diameter == pytest.approx(0.125)
    assert [changed("life.mean_to_peak", x).mean_to_peak for x in (1e-3, 1.5, 3)] == [0.01, 0.75, 1]
    assert changed("flow.velocity", 2.0).erosion / MM_PER_YEAR == pytest.approx(2**2.6)
    assert 0 < changed("life.peak_rate", -1.0).erosion / MM_PER_YEAR < 1e-6


def test_a_regions_scatter_stays_in_its_region():
    keys = COMPUTED | CHOKE | {"wall.regions.bean.thickness": "4 mm", "life.model_uncertainty": 0}
    keys["uncertainty.wall.regions.bean.thickness"] = scatter("normal", 0.1)
    wall = assessed(elbow(keys), [scar(1.0, "body"), scar(1.0, "bean", "bean")]).service.wall
    assert {site.region: site.thickness for site in wall.sampled([0.5, 1.0])} == {"body": 0.01, "bean": 0.002}
    with pytest.raises(InputError, match=r"has no 'beam'\. Did you mean 'bean'"):
        assessed(elbow(keys | {"uncertainty.wall.regions.beam.thickness": scatter("normal", 0.1)}), [scar(1.0)])


def test_what_is_believed_before_the_readings():
    def prior(keys):
        return prior_of(elbow(), wall_of(keys).inputs, True)[1:3]

    assert prior({}) == (0.1, 0.04)
    assert prior(RATIO | {"uncertainty.flow.velocity": scatter("normal", 0.2)}) == pytest.approx(
        (math.sqrt(1.16 * 1.04 - 1), 0.2)
    )


def test_the_errors_of_a_measured_wall_and_rate_are_those_of_a_fitted_line(tmp_path):
    """Two readings of 0.1 mm error, 4 years apart: 0.0707 mm on their mean, and 0.0354 mm/year about its age."""
    keys = {"life.peak_rate": None, "sand": None, "uncertainty.wall.thickness": scatter("normal", 0.2)}
    wall = assessed(with_readings(tmp_path, [(0, 10), (4, 8)], keys)).uncertain_wall
    scores = np.zeros((len(wall.inputs), 3))
    scores[0, 1] = scores[1, 2] = scores[2, 0] = 1
    site = wall.sampled(wall.factors(scores))[0]
    assert 1000 * site.thickness == pytest.approx([10, 10.0707, 10], abs=1e-4)
    assert site.measured.rate / MM_PER_YEAR == pytest.approx([0.5, 0.5, 0.5354], abs=1e-4)
    assert 1000 * site.measured.loss == pytest.approx([2, 2, 2.0707], abs=1e-3)


def test_what_the_doubts_of_a_method_say():
    both = assess_life(elbow(RATIO | {"life.method": "root-finding", "flow.pressure": None}))
    assert "the rate causes only 79 % of the scatter" in message(both, "shortcut_premise")
    for cov, samples, doubts in ((0.33, 9999, 2), (0.32, 10_000, 0)):
        result = assess_life(elbow({"uncertainty.life.peak_rate": scatter("normal", cov), "life.samples": samples}))
        assert sum(code in ("negative_samples", "too_few_samples") for code, _ in result.notices) == doubts


@pytest.mark.parametrize(("pressure", "beta"), [("1 bar", math.inf), ("500 bar", -math.inf)])
def test_where_the_order_of_leak_and_burst_has_no_design_point_the_medians_decide(monkeypatch, pressure, beta):
    found = methods.design_points
    monkeypatch.setattr(methods, "design_points", lambda *given: found(*given)._replace(converged=np.array([False])))
    assert methods._burst_leads(wall_of(RATIO | {"flow.pressure": pressure})).beta == beta


def test_a_probability_that_is_passed_on_day_one_has_the_age_zero():
    wall = wall_of({"flow.pressure": "600 bar", "uncertainty.flow.pressure": scatter("normal", 0.3)})
    assert lines.age_at_probability(wall, YEAR, 1e-3, YEAR) == 0


@pytest.mark.parametrize(("leak", "leak_first", "burst_first"), [(0.1, 0.07, 0.17), (0.5, 0.4, 0.1), (0.99, 0.89, 0.1)])
def test_form_joins_independent_events_by_their_products(monkeypatch, leak, leak_first, burst_first):
    """A burst by wear has 0.2, one on day one 0.05, and a burst leads with 0.3. The likelier mode takes the rest."""

    def event(axis, probability):
        return DesignPoints(stats.norm.isf([probability]), np.eye(4)[:, [axis]], np.array([True]))

    monkeypatch.setattr(
        methods, "_design_points", lambda _, name, ages: event(*{"leak": (0, leak), "burst": (1, 0.2)}[name])
    )
    monkeypatch.setattr(methods, "_day_one", lambda _: event(2, 0.05))
    monkeypatch.setattr(methods, "_burst_leads", lambda _: event(3, 0.3))
    curves = methods.form(wall_of(RATIO), np.array([YEAR]))
    assert (np.ravel(curves[1:5]), curves.converged) == (pytest.approx([leak, 0.24, leak_first, burst_first]), True)


def test_a_wall_that_no_grain_hit_has_no_statistical_error():
    wall = assessed(elbow(COMPUTED | CHOKE), [scar(1.0, "bean", "bean")]).service.wall
    assert [item.name for item in wall.inputs] == ["erosion model"]
