from pytest import approx

from tests.support.on_paper import HALVED, NEW_ONLY, best, judged, refusal

LAMPS = {"cost": 1, "site_emission_saving": [2, 3], "site_cost_saving": [-4, 8]}
SITE = NEW_ONLY.replace(site_emission=5, carbon_price=1, projects={"lamps": LAMPS})


def test_the_site_emits_and_needs_permits_whatever_is_made():
    evaluated = judged(SITE.replace(min_service_new=0), [0, 0])
    assert evaluated.emitted[0] == approx([5, 5])
    assert evaluated.profit == approx(-10)
    assert not evaluated.family_emitted.any()


def test_a_project_saves_in_each_period_in_which_it_acts():
    assert judged(SITE, [4, 6], projects=["lamps"]).profit == approx(70 - 25 + 4 - 1)
    late = SITE.replace(projects={"lamps": LAMPS | {"first_period": 2}}, **HALVED)
    evaluated = judged(late, [4, 6], projects=["lamps"])
    assert evaluated.emitted[0] == approx([13, 14])
    assert evaluated.costs["site"] == approx(-8 / 4)


def test_a_project_waits_until_it_pays_unless_the_limit_needs_it():
    free = SITE.replace(projects={"lamps": LAMPS | {"latest_start": 2}})
    assert best(free).plans.project_starts.tolist() == [[2]]
    assert best(free, limit=25).plans.project_starts.tolist() == [[1]]


def test_savings_beyond_the_sites_emissions_are_refused_unless_they_exclude_each_other():
    assert refusal(SITE, projects={"lamps": LAMPS, "pump": LAMPS}).startswith(
        "projects.lamps.site_emission_saving: lamps and pump could save 6 in period 2, but "
        "site_emission is only 5."
    )
    rival = LAMPS | {"group": "one"}
    assert best(SITE.replace(projects={"lamps": rival, "pump": rival})).emissions == approx(25)
