"""Uncertainty budgets, against published totals and the GTC library."""

import GTC
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.uncertainty.budget import Term, combine
from tests.support import COARSE, ROOT, TESTER, instrument, term


@pytest.mark.parametrize(
    ("options", "combined_db", "total_db"),  # TS 38.161 A.4.2 and TR 38.903 B.3.2
    [
        ("fr1-trp --frequency 2GHz", 0.84, 1.64),
        ("fr1-trp --frequency 3.55GHz", 0.89, 1.75),
        ("fr1-trs --frequency 2GHz", 1.00, 1.97),
        ("fr1-trs --frequency 3.55GHz", 1.06, 2.16),
        ("fr2 --measure trp", None, 4.61),
        ("fr2 --measure beam-peak", None, 5.08),
    ],
)
def test_published_totals(lab, options, combined_db, total_db):
    found = lab.json("budget", *options.split())
    assert found["expanded_db"] == pytest.approx(total_db, abs=0.01)
    if combined_db is not None:
        assert found["combined_db"] == pytest.approx(combined_db, abs=0.01)


@pytest.mark.parametrize(
    ("budget", "top_ghz"),  # FR1 ends at 7125 MHz (TS 38.101-1 5.1)
    [("fr1-trp", 7.125), ("fr1-trs", 7.125), ("fr2", 32.125)],
)
def test_a_shipped_budget_ends_where_its_figures_do(lab, budget, top_ghz):
    assert lab.json("budget", budget, "--frequency", f"{top_ghz}GHz")["expanded_db"] > 1
    with pytest.raises(harness.InputError, match="has no value at"):
        harness.run(lab.plan(budget=budget, frequencies=[f"{top_ghz + 0.1} GHz"]))


STANDARD_UNCERTAINTY = {
    "rectangular": GTC.type_b.uniform,
    "triangular": GTC.type_b.triangular,
    "u-shaped": GTC.type_b.u_shaped,
    "normal": lambda value: value / 2,
    "actual": float,
}


VALUE_AND_DISTRIBUTION = st.tuples(st.floats(0.001, 3), st.sampled_from(list(STANDARD_UNCERTAINTY)))


@given(entries=st.lists(VALUE_AND_DISTRIBUTION, min_size=1), systematic_db=st.floats(0, 1))
def test_combination_agrees_with_gtc(entries, systematic_db):
    terms = [Term("", value_db, distribution) for value_db, distribution in entries]
    terms.append(Term("", systematic_db, "systematic"))
    total = combine(terms, coverage_factor=2)

    errors = [
        GTC.ureal(0, STANDARD_UNCERTAINTY[distribution](value_db)) for value_db, distribution in entries
    ]
    combined_db = GTC.uncertainty(sum(errors))
    assert total.combined_db == pytest.approx(combined_db)
    assert total.expanded_db == pytest.approx(2 * combined_db + systematic_db)


def test_terms_from_physical_inputs(lab):
    terms = [
        {"name": "a", "snr": 16.33},
        {"name": "b", "snr": 6.37},
        {"name": "c", "cross_polar": -20},
        {"name": "d", "mismatch": {"source_vswr": 1.5, "load_vswr": 3, "loss": 10}},
    ]
    found = lab.json("budget", lab.write("budget.yaml", {"terms": terms}))["terms"]
    published_db = [0.1, 0.9, 0.043]  # TR 38.903 B.2.1
    # The VSWRs are reflections of 0.2 and 0.5; 10 dB each way is 0.1 in voltage; 11.5 sqrt 2 is 16.263.
    mismatch_db = 100 * 0.2 * 0.5 * 0.1 / 16.263
    assert [one["value_db"] for one in found] == pytest.approx([*published_db, mismatch_db], abs=0.002)


def test_efficiency_counts_its_own_terms_and_those_of_trp(lab):
    values_db = {"efficiency": 0.3, "trp": 0.4, "trs": 2}
    terms = [
        {"name": name, "value": value_db, "distribution": "actual", "measures": name}
        for name, value_db in values_db.items()
    ]
    budget = lab.write("b.yaml", {"terms": terms})
    result = lab.one(
        {"measure": "efficiency", "dut": {"passive": True}, "budget": "b.yaml"},
        generator=instrument("scpi-generator"),
        simulation={"dut": {"pattern": "dipole", "efficiency": -1}},
    )
    assert [one.name for one in result.uncertainty.terms if one.source == "declared"] == ["efficiency", "trp"]
    # The root-sum-square of 0.3 and 0.4.
    assert lab.json("budget", budget, "--measure", "efficiency")["combined_db"] == pytest.approx(0.5)


@pytest.mark.parametrize("keep", [False, True])
def test_no_effect_is_counted_twice(lab, keep):
    grid_term = {"name": "Grid", "value": 0.25, "distribution": "actual", "effect": "sampling", "keep": keep}
    lab.write("b.yaml", {"terms": [grid_term]})
    result = lab.one({"budget": "b.yaml"})
    assert term(result, "Grid").counted == keep
    assert term(result, "Sampling").counted == (not keep)
    assert result.uncertainty.combined_db == pytest.approx(0.25 if keep else result.sampling_db, abs=1e-6)


def test_a_likely_double_count_is_pointed_out(lab):
    lab.write("b.yaml", {"terms": [{"name": "Sampling grid", "value": 0.25, "distribution": "actual"}]})
    assert "effect: sampling" in lab.one({"budget": "b.yaml"}).warnings[0]


def test_a_budget_must_reach_the_frequency(lab):
    assert "no value at 39000 MHz" in lab.refusal("check", lab.plan(budget="fr2", frequencies=["39 GHz"]))


def declared(name, **keys):
    return {"name": name, "value": 0.5, "distribution": "actual", **keys}


BY_MEASURES = [
    declared("Receiver", measures=["trp", "beam-peak", "coverage"]),
    declared("Tester", measures="trs"),
    declared("Generator", measures="efficiency"),
    declared("TRP only", measures="trp"),
    declared("TRS grid", measures="trs", effect="sampling"),
    declared("Totals", measures=["trp", "trs"]),
    declared("Peaks", measures="beam-peak"),
    declared("EIS peaks", measures="beam-peak", quantities="eis"),
]


@pytest.mark.parametrize(
    ("measure", "quantity", "names"),
    [
        ("trp", "eirp", ["Receiver", "TRP only", "Totals"]),
        ("trs", "eis", ["Tester", "TRS grid", "Totals"]),
        ("beam-peak", "eirp", ["Receiver", "Peaks"]),
        ("beam-peak", "eis", ["Tester", "Peaks", "EIS peaks"]),
        ("beam-peak", "gain", ["Receiver", "Generator", "Peaks"]),
        ("coverage", "eis", ["Tester"]),
        ("cut", "eis", ["Tester"]),
        ("cut", "eirp", ["Receiver", "TRP only"]),  # no term lists cuts, so none has left them out
    ],
)
def test_terms_follow_the_quantity(lab, measure, quantity, names):
    budget = lab.write("b.yaml", {"terms": BY_MEASURES})
    found = lab.json("budget", budget, "--measure", measure, "--quantity", quantity)
    assert [one["name"] for one in found["terms"]] == names


def test_an_eis_result_counts_the_tester_even_past_its_last_frequency(lab):
    values = [{"up_to": "1 GHz", "value": 0.9}, {"up_to": "2 GHz", "value": 0.7}]
    lab.write("b.yaml", {"terms": [BY_MEASURES[0], declared("Tester", measures="trs", value=values)]})
    plan = {"measure": {"type": "coverage", "quantity": "eis"}, "grid": COARSE, "budget": "b.yaml"}
    result = lab.one(plan, tester=TESTER)
    counted = {one.name: one.value_db for one in result.uncertainty.terms if one.source == "declared"}
    assert counted == {"Tester": 0.9}
    assert any("its largest is used" in text for text in result.warnings)


def test_a_budget_with_terms_only_for_the_other_quantity_says_so(lab):
    budget = lab.write("b.yaml", {"terms": BY_MEASURES[:1]})
    found = lab.json("budget", budget, "--measure", "coverage", "--quantity", "eis")
    assert "no terms for coverage of EIS" in found["warnings"][0]


def about_budgets(warnings):
    return [text for text in warnings if text.startswith("The budget")]


@pytest.mark.parametrize(
    ("budget", "measure", "frequency", "words"),
    [
        ("fr1-trp", "trs", "2 GHz", "from EIRP, and this result is from EIS"),
        ("fr1-trs", "trp", "2 GHz", "from EIS, and this result is from EIRP"),
        ("fr2", "trp", "700 MHz", "24250 MHz and above"),
        ("fr1-trp", "beam-peak", "2 GHz", None),
        ("fr1-trs", "trs", "2 GHz", None),
    ],
)
def test_check_warns_of_a_budget_for_something_else(lab, budget, measure, frequency, words):
    plan = lab.plan(budget=budget, measure=measure, frequencies=[frequency])
    warnings = about_budgets(lab.json("check", plan, "--bench", lab.bench(tester=TESTER))["warnings"])
    assert [words in text for text in warnings] == ([True] if words else [])


def test_the_warning_goes_with_the_budget_that_a_report_uses(lab):
    run = lab.run({"budget": "fr2", "grid": COARSE})
    assert len(about_budgets(run.results[0].warnings)) == 1
    for budget, count in (("fr1-trp", 0), ("fr1-trs", 1)):
        (result,) = lab.json("report", run.folder, "--budget", budget, "--no-html")["results"]
        assert len(about_budgets(result["warnings"])) == count


def test_integrate_warns_of_a_budget_for_something_else(lab):
    (result,) = lab.json("integrate", ROOT / "configs/antennas/moxon.out", "--budget", "fr2")["results"]
    assert "24250 MHz and above" in about_budgets(result["warnings"])[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"lowest_frequency": "3 GHz", "highest_frequency": "1 GHz"}, "is above highest_frequency"),
        ({"terms": [declared("a", measures="trs", quantities="eirp")]}, "would never count"),
    ],
)
def test_a_budget_that_contradicts_itself_is_refused(lab, keys, words):
    budget = lab.write("b.yaml", {"terms": [declared("a")]} | keys)
    assert words in " ".join(lab.refusal("budget", budget).split())


def test_the_read_back_error_adds_to_a_declared_positioning_term(lab):
    lab.write("b.yaml", {"terms": [declared("Turntable", effect="positioning")]})
    result = lab.one({"budget": "b.yaml", "grid": COARSE})
    assert term(result, "Turntable").counted
    assert term(result, "Positioning").counted
    assert result.uncertainty.combined_db >= 0.5
