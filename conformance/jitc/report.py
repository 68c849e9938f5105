"""Traces the checks of a run to the rows of Annex C, as JSON and as one HTML page."""
import csv
import json
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any

from .trial import Check, Outcome

HERE = Path(__file__).parent
TABLES = ("Encoding, Profile-1", "NPJE", "EPJE", "TPJE", "LPJE", "SPJE", "Decoding", "Repacking", "JP2 files",
          "Image subheader", "J2KLRA", "CLEVEL")
STANDINGS = ("pass", "departed from", "scaled down", "fail", "not tested")
Row = dict[str, Any]


@dataclass(frozen=True)
class Requirement:
    """Its evidence is each check of `subtests` whose `scenario/case` starts with a match of `cases`."""
    id: str
    required: bool
    subtests: list[int]
    cases: str
    title: str
    remark: str

    def rests_on(self, check: Check) -> bool:
        return check.subtest in self.subtests and bool(re.match(self.cases, f"{check.scenario}/{check.case}"))


def read_table(name: str) -> list[dict[str, str]]:
    with open(HERE / name, newline="") as file:
        return list(csv.DictReader(file, delimiter="\t", restval=""))


def requirements() -> list[Requirement]:
    return [Requirement(row["id"], row["need"] == "R", [int(number) for number in row["subtests"].split()],
                        row["cases"], row["title"], row["remark"]) for row in read_table("requirements.tsv")]


DEPARTURES = read_table("departures.tsv")


def departures_of(check: Check) -> list[dict[str, str]]:
    return [row for row in DEPARTURES
            if str(check.subtest) in row["subtests"].split() and re.match(row["cases"],
                                                                          f"{check.scenario}/{check.case}")]


def verdict(checks: Iterable[Check]) -> Row:
    """`standing` is the result, but tells apart what passed only in part or otherwise than the plan asks."""
    checks = list(checks)
    failed = [check.failure is not None for check in checks]
    result = "fail" if any(failed) else "pass" if failed else "not tested"
    reasons = {row["reason"]: row["standing"] for check in checks for row in departures_of(check)}
    standing = min(reasons.values(), key=STANDINGS.index, default=result) if result == "pass" else result
    return {"result": result, "standing": standing, "departures": list(reasons), "checks": len(failed)}


def summarise(outcomes: Sequence[Outcome], version: str, date: str) -> Row:
    checks = [check for outcome in outcomes for check in outcome.checks]
    scenarios = sorted({outcome.scenario for outcome in outcomes}, key=lambda name: (int(name.rstrip("ABCDE")), name))
    return {
        "schema": 1, "version": version, "date": date,
        "requirements": [
            {"id": row.id, "title": row.title, "required": row.required, "subtests": row.subtests, "remark": row.remark,
             **verdict(filter(row.rests_on, checks))}
            for row in requirements()],
        "subtests": [{"number": int(row["number"]), "title": row["title"],
                      **verdict(check for check in checks if check.subtest == int(row["number"]))}
                     for row in read_table("subtests.tsv")],
        "scenarios": [{"name": name, **verdict(c for c in checks if c.scenario == name)} for name in scenarios],
        "cases": [{**asdict(outcome), "subtests": sorted({check.subtest for check in outcome.checks}),
                   **verdict(outcome.checks)} for outcome in outcomes],
        "failures": [asdict(check) for check in checks if check.failure is not None]}


def tally(rows: Sequence[Row]) -> str:
    counts = Counter(row["standing"] for row in rows)
    return f"of {len(rows)}, " + ", ".join(f"{counts[standing]} {standing}" for standing in STANDINGS)


def tallies(report: Row) -> list[tuple[str, str]]:
    rows = report["requirements"]
    return [("Required rows", tally([row for row in rows if row["required"]])),
            ("Optional rows", tally([row for row in rows if not row["required"]])),
            ("Subtests", tally(report["subtests"])), ("Scenarios", tally(report["scenarios"])),
            ("Test cases", tally(report["cases"]))]


def spans(numbers: Sequence[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def table(headings: str, rows: Iterable[Sequence[object]]) -> str:
    """All text reaches the page through here, escaped."""
    names = headings.split(",")

    def cell(name: str, value: object) -> str:
        style = f"{name.lower()} {value if name == 'Result' else ''}".strip()
        return f'<td class="{escape(style)}">{escape(str(value))}</td>'

    head = "".join(f'<th class="{name.lower()}">{name}</th>' for name in names)
    body = "".join(f"<tr>{''.join(map(cell, names, row))}</tr>\n" for row in rows)
    return f"<table><tr>{head}</tr>\n{body}</table>"


def page(report: Row) -> str:
    parts = [f"<p>{escape(report['version'])}, {escape(report['date'])}</p>", table("Item,Outcome", tallies(report))]
    if report["failures"]:
        parts += ["<h2>Failures</h2>", table("Subtest,Scenario,Case,Failure", (f.values() for f in report["failures"]))]
    parts.append('<h2 id="requirements">Annex C requirements</h2>')
    for number, rows in groupby(report["requirements"], lambda row: int(row["id"].split(".")[0])):
        parts += [f"<h3>Table C-{number}: {TABLES[number - 1]}</h3>", table(
            "Row,Requirement,Need,Subtests,Checks,Result,Remark",
            ((row["id"], row["title"], "required" if row["required"] else "optional", spans(row["subtests"]),
              row["checks"], row["standing"], row["remark"]) for row in rows))]
    parts += ['<h2 id="subtests">Annex A subtests</h2>', table(
        "Subtest,Title,Checks,Result,Remark",
        ((s["number"], s["title"], s["checks"], s["standing"], "\n".join(s["departures"]))
         for s in report["subtests"]))]
    order = [scenario["name"] for scenario in report["scenarios"]]
    parts += ['<h2 id="cases">Annex E scenarios and their cases</h2>', table(
        "Scenario,Case,Subtests,Result,OpenJPEG,Remark",
        ((case["scenario"], case["case"], spans(case["subtests"]), case["standing"],
          "used" if case["openjpeg_decodes"] else "not used",
          f"Not run: {case['skipped']}." if case["skipped"] else "\n".join(case["departures"] + case["notes"]))
         for case in sorted(report["cases"], key=lambda case: order.index(case["scenario"]))))]
    return (HERE / "page.html").read_text(encoding="utf-8").replace("<!-- results -->", "\n".join(parts))


def write(report: Row, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "report.json").write_text(json.dumps(report, indent=1) + "\n")
    (folder / "report.html").write_text(page(report), encoding="utf-8")
