"""What an auditor asks of a run: its instruments, calibration, times and incidents."""

from harness.runfolder.history import History
from harness.runfolder.resolved_plan import ResolvedPlan

_EVENTS_SHOWN = 200


def audit_record(setup: ResolvedPlan, history: History) -> dict[str, list[tuple[str, str]]]:
    def span(levels_db: list[float]) -> str:
        return " to ".join(dict.fromkeys(f"{level_db:.2f}" for level_db in (min(levels_db), max(levels_db))))

    calibration = {
        f"{scan.quantity.upper()}, {name} path loss": span([curve.at(hz) for hz in scan.frequencies_hz])
        + f" dB, from {curve.source}"
        for scan in setup.scans
        for name, curve in scan.path_loss.items()
    }
    events = [
        (f"{event['event']}, sitting {event['session']}, {event['clock_s']:.0f} s in", event["text"])
        for event in history.events
    ]
    stopped = {event["session"] for event in history.events if event["event"] == "stopped"}
    events += [
        (f"sitting {n}", "ended without warning, as by a crash or a power cut")
        for n in range(1, len(history.sessions))
        if n not in stopped
    ]
    if history.dropped_calls:
        events.insert(0, ("dropped calls", str(history.dropped_calls)))
    if len(events) > _EVENTS_SHOWN:
        events[_EVENTS_SHOWN:] = [("more", f"{len(events) - _EVENTS_SHOWN} more are in journal.jsonl")]
    return {
        "Instruments": list(history.identities.items()),
        "Calibration": list(calibration.items()),
        "Times": [
            (f"sitting {number}", f"began {session['time']}, took {session['clock_s']:.0f} s of chamber time")
            for number, session in enumerate(history.sessions, 1)
        ],
        "Reference direction": [
            (
                f"scan {check.scan + 1}, theta {check.direction[0]:g}, phi {check.direction[1]:g}",
                f"{check.outcome}, {check.change_db:+.3f} dB",
            )
            for check in history.checks[:_EVENTS_SHOWN]
        ],
        "Retries and stops": events or [("none", "")],
        "Measured with": [
            ("software", text) for text in dict.fromkeys(str(s.get("versions")) for s in history.sessions)
        ],
    }
