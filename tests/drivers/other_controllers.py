"""Mocks of three controllers that have no driver, and the templates that describe them.

Each mock follows public sources for its protocol, and shares no code with the simulator. An axis takes a few
queries to arrive.
"""

import re

from tests.support import AXES

QUERIES_PER_MOVE = 2


class Motor:
    """An axis in the controller's own units, which shows a point half way while it is busy."""

    def __init__(self, units_per_degree=1):
        self.units_per_degree = units_per_degree
        self.position = self.target = 0
        self.queries_left = 0

    def go(self, target):
        self.target = target
        self.queries_left = QUERIES_PER_MOVE

    def is_busy(self):
        self.queries_left = max(0, self.queries_left - 1)
        self.position = (self.position + self.target) / 2 if self.queries_left else self.target
        return self.queries_left > 0

    @property
    def angle_deg(self):
        return self.position / self.units_per_degree


class Zaber:
    """Zaber's ASCII protocol, from the exchanges in the tests of its Python, MATLAB and Rust libraries.

    Positions are whole microsteps. Every reply is "@device axis OK|RJ BUSY|IDLE warning data".
    """

    def __init__(self):
        self.motors = {"1": Motor(6400), "2": Motor(4266.667)}
        self.warning = "--"  # WR: no reference position

    def __call__(self, command):
        if command == "/1 get deviceid":
            return f"@01 0 OK IDLE {self.warning} 30222"
        axis, words = re.fullmatch(r"/1 ([12]) ?(.*)", command).groups()
        motor = self.motors[axis]
        flag, data = "OK", 0
        if re.fullmatch(r"move abs -?\d+", words):
            motor.go(int(words.split()[2]))
        elif words.startswith("get "):
            highest = round(360 * motor.units_per_degree)
            data = {"pos": round(motor.position), "limit.min": 0, "limit.max": highest}[words[4:]]
        elif words not in ("", "stop"):
            flag, data = "RJ", "BADDATA"
        return f"@01 {axis} {flag} {'BUSY' if motor.is_busy() else 'IDLE'} {self.warning} {data}"


class Innco:
    """An innco CO3000, after a public simulator: a sticky choice of axis, and every command answered."""

    def __init__(self):
        self.motors = {"DS1": Motor(), "DS2": Motor()}
        self.selected = self.motors["DS1"]

    def __call__(self, command):
        if found := re.fullmatch(r"LD (DS[12]) DV", command):
            self.selected = self.motors[found[1]]
            return "1"
        if found := re.fullmatch(r"LD (-?\d+(\.\d+)?) DG NP GO", command):
            self.selected.go(float(found[1]))
            return found[1]
        if command == "BU":
            return int(self.selected.is_busy())
        replies = {
            "*IDN?": "innco GmbH,CO3000,1,1.02.62",
            "CP": f"{self.selected.position:.1f}",
            "CL": "-120.0",
            "WL": "400.0",
            "ST": "1",
        }
        return replies.get(command, "E - S")


class Esp300:
    """A Newport ESP300, after PyMeasure's driver: set commands get no reply, and MD? is 1 when done."""

    def __init__(self):
        self.motors = {"1": Motor(), "2": Motor()}

    def __call__(self, command):
        if command == "*IDN?":
            return "ESP300 Version 3.08"
        motor, words = self.motors[command[0]], command[1:]
        if words.startswith("PA"):
            motor.go(float(words[2:]))
        if words == "MD?":
            return int(not motor.is_busy())
        return {"TP": f"{motor.position:.5f}", "SL?": "-360", "SR?": "360"}.get(words)


def template(theta, phi, **keys):
    return {"driver": "template", "theta": AXES["theta"] | theta, "phi": AXES["phi"] | phi, **keys}


ZABER = template(
    {"axis": 1, "scale": 6400},
    {"axis": 2, "scale": 4266.667},
    identity_query="/1 get deviceid",
    identity="@01 0 OK",
    acknowledge="@01 {ignore} OK {ignore} {ignore} 0",
    move="/1 {axis} move abs {angle:.0f}",
    position="/1 {axis} get pos",
    position_reply="@01 {axis} OK {ignore} {ignore} {value}",
    busy="/1 {axis}",
    busy_reply="@01 {axis} OK BUSY {ignore} 0",
    idle_reply="@01 {axis} OK IDLE {ignore} 0",
    stop="/1 {axis} stop",
    low_limit="/1 {axis} get limit.min",
    high_limit="/1 {axis} get limit.max",
    limit_reply="@01 {axis} OK {ignore} {ignore} {value}",
    position_lost_reply="WR",
)
INNCO = template(
    {"axis": "DS1"},
    {"axis": "DS2"},
    identity="CO3000",
    acknowledge="{ignore}",  # any one word, and so not "E - S"
    select="LD {axis} DV",
    move="LD {angle:.1f} DG NP GO",
    position="CP",
    busy="BU",
    stop="ST",
    low_limit="CL",
    high_limit="WL",
    position_lost_reply="E - P",
)
ESP300 = template(
    {"axis": 1},
    {"axis": 2},
    identity="ESP300",
    move="{axis}PA{angle}",
    position="{axis}TP",
    busy="{axis}MD?",
    busy_reply=0,
    idle_reply=1,
    stop="{axis}ST",
    low_limit="{axis}SL?",
    high_limit="{axis}SR?",
)
