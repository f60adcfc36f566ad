"""Reads what a run left behind."""

from tests.support import journal


def grid_records(folder, event="power"):
    """The journal's records of this event at the grid's points, without drift checks, noise or searches."""
    return [record for record in journal(folder, event) if record["purpose"] == "grid"]


def commands_sent(folder):
    """The commands in a run's traffic log, whose lines are like: 10:00:00.000000 receiver > 'READ?'"""
    commands = []
    for line in (folder / "traffic.log").read_text().splitlines():
        _time, _instrument, direction, quoted = line.split(" ", 3)
        if direction == ">":
            commands.append(quoted.strip("'"))
    return commands
