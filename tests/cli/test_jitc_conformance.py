"""The JITC test plan, through the suite in conformance/; and that the suite can fail."""
import json
import re
import sys
from dataclasses import replace
from functools import partial

import pytest

import harness
from jitc_faults import FAULTS, FaultyTrial

sys.path.insert(0, str(harness.ROOT / "conformance"))
from jitc import file_criteria, large, report, suite  # noqa: E402
from jitc.codestream import Failure, Marker  # noqa: E402
from jitc.container import build  # noqa: E402
from jitc.product import Product  # noqa: E402
from jitc.repack import check_copied  # noqa: E402
from jitc.trial import Case, Check, Outcome, Setup, Trial, scene  # noqa: E402

SETUP = Setup(harness.BUILD / "bin", harness.DATA)


def run_suite(folder, *arguments):
    script = harness.ROOT / "conformance/run.py"
    harness.run(sys.executable, script, "--bin", SETUP.tools, "--data", SETUP.data, "--out", folder, *arguments,
                status=None)
    return json.loads((folder / "report.json").read_text())


def test_every_subtest_scenario_and_required_row_passes(tmp_path):
    results = run_suite(tmp_path)
    assert results["failures"] == []
    assert [(row["number"], row["result"]) for row in results["subtests"]] == [(n, "pass") for n in range(1, 91)]
    assert [row["result"] for row in results["scenarios"]] == ["pass"] * (20 + 6 + 30)
    standings = {row["number"]: row["standing"] for row in results["subtests"]}
    assert [standings[number] for number in (3, 20, 65)] == ["pass", "departed from", "scaled down"]
    rows = results["requirements"]
    assert len({row["id"] for row in rows}) == len(rows) == 208
    assert all(row["subtests"] for row in rows if row["required"])
    need_iso_files = [] if harness.DATA.is_dir() else ["7.31", "7.33", "7.34", "9.1"]
    assert [row["id"] for row in rows if row["required"] and row["result"] != "pass"] == need_iso_files


def test_every_subtest_has_a_fault():
    assert {subtest for subtest, _ in FAULTS} == set(range(1, 91))


@pytest.mark.parametrize("subtest, fault", FAULTS, ids=[f"{subtest}-{fault.case}" for subtest, fault in FAULTS])
def test_a_subtest_rejects_its_fault(subtest, fault):
    """By one of its criteria: a fault that could not be made, or that crashes the check, proves nothing."""
    case, = (case for case in suite.CASES if f"{case.scenario}/{case.name}" == fault.case)
    outcome = suite.run_case(case, SETUP, partial(FaultyTrial, fault))
    failures = [check.failure for check in outcome.checks if check.subtest == subtest and check.failure]
    assert [failure for failure in failures if not re.match(r"\w+(Error|Iteration)\(", failure)], outcome.checks


def test_what_was_not_run_shows_as_not_tested(tmp_path):
    rows = {row["id"]: row["result"] for row in run_suite(tmp_path, "2y")["requirements"]}
    assert (rows["7.9"], rows["7.10"], rows["1.1"]) == ("pass", "not tested", "not tested")


def test_a_failure_reaches_its_rows_and_stays_text():
    results = report.summarise([Outcome("2", "a", [Check(44, "2", "a", "<script>x</script>")])], "<b>", "today")
    assert [row["id"] for row in results["requirements"] if row["result"] == "fail"] == ["2.8"]
    page = report.page(results)
    assert "&lt;script&gt;" in page and "<script>" not in page and "<b>" not in page


@pytest.fixture
def trial(tmp_path):
    return Trial(SETUP, tmp_path, Outcome("2", "edited"))


def changed(header, name, at, mask):
    marker = next(marker for marker in header if marker.name == name)
    marker.body = marker.body[:at] + bytes([marker.body[at] ^ mask]) + marker.body[at + 1:]


@pytest.mark.parametrize("subtests, fields, edit", [
    (set(), {}, None),
    ({3, 27}, {}, lambda stream: setattr(stream.parts[1], "tnsot", 2)),
    ({4, 31}, {}, lambda stream: changed(stream.main, "SIZ", 1, 2)),
    ({38}, {}, lambda stream: changed(stream.main, "QCD", 0, 0x20)),
    ({11, 44}, {}, lambda stream: changed(stream.main, "TLM", 5, 1)),
    ({13, 48}, {}, lambda stream: changed(stream.parts[0].header, "PLT", 1, 1)),
    ({18, 52}, {}, lambda stream: stream.main.append(Marker("CRG", bytes(8)))),
    ({23}, {"NBPP": 16}, None),
    ({23}, {"COMRAT": "N001"}, None),
    ({24}, {"IMODE": "P"}, None),
    ({55}, {"IID1": ""}, None)])
def test_one_wrong_value_fails_its_subtests(trial, subtests, fields, edit):
    good = Product(trial.encode(scene(1100, 20), ".nsf"), "npje")
    if edit:
        edit(good.stream)
    image = replace(good.nitf.images[0].edited(**fields), data=good.stream.written())
    file_criteria.examine(trial, Product(trial.save(build([image]), ".nsf"), "npje"))
    assert {check.subtest for check in trial.outcome.checks if check.failure} - {1} == subtests


def test_recoding_is_told_from_copying(trial):
    old, new = (Product(trial.encode(scene(200, 100), ".j2k", "--block-style", style), "npje") for style in (0, 1))
    check_copied(old, old)
    with pytest.raises(Failure, match="not recoded"):
        check_copied(old, new)


@pytest.mark.parametrize("giant", [large.Giant("lossless", (2100, 70), "--profile npje", 5, file_size=200000),
                                   large.Giant("lossy", (2100, 70), "--profile spje --rate 4", None, bits=16)])
def test_the_steps_of_a_large_case_on_a_small_image(giant):
    outcome = suite.run_case(Case("7", giant.name, 56, partial(large.run, giant)), SETUP)
    assert outcome.checks and not any(check.failure for check in outcome.checks), outcome.checks
    assert [note.split(":")[0] for note in outcome.notes if "at peak" in note] == [
        "encode", "validate", "chip", "preview", "decode"]
