"""A journal that is not as it was written says so, with the line."""

import json
import shutil

import pytest

import harness
from harness.runfolder.journal import read_journal
from harness.runfolder.seals import sealed_line
from tests.support import COARSE, ROOT, Lab, journal

READING = 30  # a line that holds a grid reading: the header, identities and first drift check come before


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    return Lab(tmp_path_factory.mktemp("lab")).run({"grid": COARSE, "limits": {"min": 10}}).folder


@pytest.fixture
def folder(lab, measured):
    return shutil.copytree(measured, lab.folder / "run")


def rewrite(folder, change):
    """Has `change` alter the records, and stores them as another program would: with spaces and CRLF."""
    path = folder / "journal.jsonl"
    records = [json.loads(line) for line in path.read_bytes().splitlines()]
    change(records)
    path.write_bytes(b"".join(json.dumps(record).encode() + b"\r\n" for record in records))


def edits(folder):
    return [edit.text for edit in read_journal(folder / "journal.jsonl").history.edits]


def doubled(record):
    return record | {"power_mw": 2 * record["power_mw"]}


def double_line(number):
    return lambda records: records[number - 1].update(doubled(records[number - 1]))


def unsealed(record):
    return {name: value for name, value in record.items() if name != "seal"}


@pytest.mark.parametrize(
    ("change", "found"),
    [
        (lambda records: None, []),
        (lambda records: records.insert(READING, {"event": "humidity", "percent": 40}), []),
        (lambda records: records.append(records[-1] | {"event": "humidity"}), []),
        (double_line(READING), ["line 30 was changed"]),
        (lambda records: records[0]["sha256"].update({"plan.yaml": "0"}), ["line 1 was changed"]),
        (lambda records: records.pop(READING - 1), ["a record is missing or out of order before line 30"]),
        (
            lambda records: records[READING - 1].update(event="ignored"),
            ["a record is missing or out of order before line 31"],
        ),
        (lambda records: records.insert(39, records[READING - 1]), ["line 40 repeats an earlier line"]),
        (lambda records: records.insert(39, doubled(records[READING])), ["line 40 was added or changed"]),
        (lambda records: records.insert(39, unsealed(records[READING])), ["line 40 was added or changed"]),
        (lambda records: records.insert(39, doubled(records[39])), ["line 40 was changed"]),
    ],
)
def test_each_edit_is_named_once_and_nothing_else_is(folder, change, found):
    rewrite(folder, change)
    assert edits(folder) == found


def test_a_later_release_may_seal_records_that_this_one_does_not_know(folder):
    path = folder / "journal.jsonl"
    unknown, digest = sealed_line({"event": "humidity"}, read_journal(path).last_digest)
    note, _ = sealed_line({"event": "note", "text": "", "clock_s": 0}, digest)
    path.write_bytes(path.read_bytes() + unknown + note)
    assert edits(folder) == []


def test_an_edited_reading_is_a_doubt_in_every_output(lab, folder):
    rewrite(folder, double_line(READING))
    assert "line 30 was changed" in lab.cli("report", folder, status=1).stdout
    assert "line 30 was changed" in (folder / "report.html").read_text(encoding="utf-8")
    found = lab.json("resume", folder, "--no-html", status=1)
    assert found["verdict"] == "inconclusive"
    assert [doubt["code"] for doubt in found["results"][0]["doubts"]] == ["journal-edited"]


def test_an_edit_that_touches_no_reading_is_a_warning(folder):
    line = [record["event"] for record in journal(folder)].index("connected") + 1
    rewrite(folder, lambda records: records[line - 1].update(identity="another"))
    (result,) = harness.reanalyse(folder, html=False).results
    assert result.verdict == "pass"
    assert f"line {line} was changed" in result.warnings[0]


def test_resuming_seals_the_lines_of_the_first_release(lab):
    folder = shutil.copytree(ROOT / "tests/fixtures/unfinished-run-format-1", lab.folder / "old")
    old_lines = len((folder / "journal.jsonl").read_bytes().splitlines())
    (result,) = harness.resume(folder, stored_plan=True, html=False).results
    assert "journal-edited" not in [doubt.code for doubt in result.doubts]
    assert edits(folder) == []
    rewrite(folder, double_line(6))  # the first reading, after the header, the session and three identities
    assert edits(folder) == [f"a record before line {old_lines + 1} was changed, added or deleted"]


@pytest.fixture
def released(lab):
    """A complete run of the first release, and the number of the line that has its first grid reading."""
    folder = shutil.copytree(ROOT / "tests/fixtures/run-format-1", lab.folder / "old")
    purposes = [record.get("purpose") for record in journal(folder)]
    return folder, purposes.index("grid") + 1


def journal_doubts(folder):
    result = harness.reanalyse(folder, html=False).results[0]
    return [doubt.text for doubt in result.doubts if doubt.code == "journal-edited"]


def test_an_unsealed_journal_is_checked_against_its_samples(released):
    folder, line = released
    rewrite(folder, lambda records: None)
    assert journal_doubts(folder) == []
    rewrite(folder, double_line(line))
    for _ in range(2):  # the first report writes a new samples.csv, which must not hide the edit
        (text,) = journal_doubts(folder)
        assert f"line {line} gives" in text


def test_a_reading_added_to_an_unsealed_journal(released):
    folder, line = released
    rewrite(folder, lambda records: records.insert(line, doubled(records[line - 1])))
    assert f"line {line + 1} gives" in journal_doubts(folder)[0]


def test_a_reading_deleted_from_an_unsealed_journal(released):
    folder, line = released
    rewrite(folder, lambda records: records.pop(line - 1))
    assert "some readings are missing" in journal_doubts(folder)[0]


def test_without_its_samples_an_unsealed_journal_is_checked_against_its_result(released):
    folder, line = released
    (folder / "samples.csv").unlink()
    rewrite(folder, double_line(line))
    warnings = harness.reanalyse(folder, html=False).results[0].warnings
    assert any(text.startswith("result.json gave 20.00 dBm for TRP") for text in warnings)
