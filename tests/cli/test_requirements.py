"""docs/profile-requirements.md leaves out no requirement, and names no rule that cannot fail."""
import re

import pytest

from harness import BUILD, ROOT, run

TABLE = (ROOT / "docs/profile-requirements.md").read_text().partition("|---|---|---|---|\n")[2]
ROWS = [[cell.strip() for cell in line.strip("|").split("|")] for line in TABLE.splitlines()]
# The unit tests that change a good file in one way, and expect a finding.
SUITES = {"test_j2k_validate": "~[threads]", "test_nitf_validate": "*", "test_nitf_header": "one change*"}


def test_every_shall_and_must_has_a_row(data):
    path = data.parent / "specs/bpj2k01.10-profile.txt"
    if not path.is_file():
        pytest.skip(f"the profile's text is not at {path}")
    lines = path.read_text().split("\n")
    clause_7 = lines.index("7 JPEG 2000 Profile and Limitations")
    binding = {number for number, line in enumerate(lines, 1)
               if number > clause_7 and re.search(r"\b(shall|must)\b", line, re.IGNORECASE)}
    assert {int(number) for row in ROWS for number in row[1].split()} == binding


def test_every_row_has_a_reason_or_rules_that_a_file_breaks():
    broken = set()
    for suite, cases in SUITES.items():
        report = run(str(BUILD / "tests" / suite), "--success", cases).stdout
        broken.update(re.findall(r"wanted error (\S+) on", report))
    for clause, _, _, answer in ROWS:
        rules = set(re.findall(r"`(.+?)`", answer))
        assert bool(rules) != answer.startswith("None: "), clause
        assert rules <= broken, clause
