"""Uncertainty budgets, against published totals and the GTC library."""

import GTC
import pytest
from hypothesis import given
from hypothesis import strategies as st

import harness
from harness.uncertainty.budget import Term, combine
from tests.support import instrument, term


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
