"""Commands and queries that some models of a family lack."""

from dataclasses import replace

import pytest

from drivers.faults import LinkFault
from harness.testing import NO_ERROR
from tests.drivers.test_timeouts import SILENCE, timing_out
from tests.support import BENCH

UNDEFINED = ("SYST:ERR?", '-113,"Undefined header"')
UNTERMINATED = ("SYST:ERR?", '-420,"Query UNTERMINATED"')


@pytest.fixture
def meter():
    """A scripted link, its script, and the list of what it records."""
    driver, script = timing_out("receiver", BENCH["receiver"])
    records = []
    context = replace(driver.context, record=lambda instrument, *record: records.append(record))
    return type(driver)(driver.name, driver.settings, context).link, script, records


def test_an_answered_query_costs_nothing_more(meter):
    link, script, records = meter
    assert script.expect(lambda: link.query_if_supported("OFFS?"), ("OFFS?", "3")) == "3"
    assert records == []


def test_a_query_that_is_lacking_is_recorded_and_not_sent_again(meter):
    link, script, records = meter
    assert (
        script.expect(lambda: link.query_if_supported("OFFS?"), "OFFS?", UNDEFINED, UNTERMINATED, NO_ERROR)
        is None
    )
    assert script.expect(lambda: link.query_if_supported("OFFS?")) is None
    assert records == [("query not answered", "OFFS?")]


def test_a_query_whose_reply_was_only_lost_is_sent_again(meter):
    link, script, _ = meter
    assert script.expect(lambda: link.query_if_supported("OFFS?"), "OFFS?", NO_ERROR) is None
    assert script.expect(lambda: link.query_if_supported("OFFS?"), ("OFFS?", "3")) == "3"


def test_a_slow_answer_is_used_and_leaves_the_link_in_step(meter):
    link, script, _ = meter
    assert script.expect(lambda: link.query_if_supported("OFFS?"), ("OFFS?", SILENCE, "0"), NO_ERROR) == "0"
    assert script.replies == []


def test_a_dead_instrument_is_not_taken_for_one_that_lacks_the_query(meter):
    link, script, _ = meter
    with pytest.raises(LinkFault, match="no reply"):
        script.expect(lambda: link.query_if_supported("OFFS?"), "OFFS?", "SYST:ERR?")


def test_the_refusal_of_an_optional_command_is_recorded(meter):
    link, script, records = meter
    script.expect(
        lambda: link.configure([], if_supported=["OFFS 0"]), "OFFS 0", UNDEFINED, NO_ERROR, NO_ERROR
    )
    assert records == [("optional command refused", 'OFFS 0 gave -113,"Undefined header"')]
