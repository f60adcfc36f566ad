"""The result files that a folder already holds, and what new ones would do to them."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.analysis.results import Result

RESULT = "result.json"
REPORT = "report.html"


@dataclass(frozen=True)
class StoredResult:
    """A result.json of any release."""

    fields: dict[str, Any]

    def is_same_as(self, result: Result) -> bool:
        """Whether it says what `result` says. The folder may have been moved since."""
        fields_now = json.loads(json.dumps(result.to_dict()))
        return bool(self.fields | {"folder": None} == fields_now | {"folder": None})


def read_stored_result(folder: Path) -> StoredResult | None:
    """The folder's result, or None if it has none that can be read."""
    try:
        fields = json.loads((folder / RESULT).read_bytes())
        return StoredResult(dict(fields))
    except (OSError, ValueError, TypeError, KeyError, RecursionError):
        return None
