"""Results against limits."""

from collections.abc import Iterable

from harness.runfolder.resolved_plan import Limits

PASS, FAIL, INCONCLUSIVE = "pass", "fail", "inconclusive"
DECISION_RULES = {
    "simple": "simple comparison of the result with each limit",
    "guard-band": "guard-banded: within the expanded uncertainty of a limit is inconclusive",
}


def judge(value: float | None, limits: Limits, guard_db: float, doubtful: bool) -> str | None:
    if value is None or doubtful:
        return INCONCLUSIVE
    margin_db = margin(value, limits)
    if margin_db is None:
        return None
    return PASS if margin_db >= guard_db else FAIL if margin_db < -guard_db else INCONCLUSIVE


def margin(value: float | None, limits: Limits) -> float | None:
    """How far inside the nearer limit the value is."""
    margins = (
        []
        if value is None
        else [s * (value - at) for s, at in ((1, limits.min), (-1, limits.max)) if at is not None]
    )
    return round(min(margins), 9) if margins else None


def worst(verdicts: Iterable[str | None]) -> str | None:
    given = set(verdicts)
    return next((verdict for verdict in (FAIL, INCONCLUSIVE, PASS) if verdict in given), None)
