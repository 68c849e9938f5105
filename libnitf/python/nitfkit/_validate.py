"""Checking a file against the standards."""
import json
from typing import NamedTuple

from . import _core
from ._file import File, handle_of
from ._source import Input, Options, profile_of


class Finding(NamedTuple):
    severity: str
    """One of error, warning and note."""
    rule: str
    clause: str
    field: str | None
    offset: int
    message: str


class Validation(NamedTuple):
    """It is true if the file is valid."""
    valid: bool
    profiles: list[str]
    """The preferred encodings that are met, strictest first."""
    findings: list[Finding]

    def __bool__(self) -> bool:
        return self.valid


def validate(source: Input | File, *, profile: str | None = None, deep: bool = False,
             parsed: bool = False) -> Validation:
    """What `nitf-validate` reports. `profile` is by default what J2KLRA claims; `deep` also decodes everything."""
    handle = handle_of(source)
    options: Options = {**handle.options, "profile": profile_of(profile), "deep": deep, "parsed": parsed}
    report = json.loads(_core.validate(handle.source(), options))
    findings = [Finding._make(finding[name] for name in Finding._fields) for finding in report["findings"]]
    return Validation(report["valid"], report["profiles"], findings)
