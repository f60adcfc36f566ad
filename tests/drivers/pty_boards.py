"""Mocks of a GRBL board and a power detector, on real pseudo-terminals.

The board follows GRBL 1.1's source, and uses nothing of the harness or its simulator.
"""

import math
import os
import re
import select
import threading
import time


class SerialDevice:
    """The far end of a pseudo-terminal. It sees the port being opened, as an Arduino does by DTR."""

    def __init__(self):
        import tty

        self._master, slave = os.openpty()
        tty.setraw(slave)
        self.resource = f"ASRL{os.ttyname(slave)}::INSTR"
        os.close(slave)
        self.openings = 0
        self.is_open = False
        self._line = ""
        self._running = True
        self._thread = threading.Thread(target=self._serve, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._running = False
        self._thread.join()
        os.close(self._master)

    def _serve(self):
        poller = select.poll()
        poller.register(self._master, select.POLLIN)
        while self._running:
            events = sum(event for _, event in poller.poll(2))
            if events & select.POLLHUP:
                self.is_open = False
                time.sleep(0.001)
                if not events & select.POLLIN:
                    continue
            elif not self.is_open:
                self.is_open = True
                self.openings += 1
                self.opened()
            if events & select.POLLIN:
                for byte in os.read(self._master, 256):
                    self.receive(byte)

    def say(self, *lines):
        os.write(self._master, "".join(f"{line}\r\n" for line in lines).encode())

    def opened(self):
        pass

    def receive(self, byte):
        if chr(byte) not in "\r\n":
            self._line += chr(byte)
            return
        line, self._line = self._line, ""
        self.execute(line.replace(" ", "").upper())


class GrblMock(SerialDevice):
    """`true_deg` is where the motors are. A jog takes `reports_per_jog` status reports, however long."""

    def __init__(self, settings=None, work_offset=(0, 0, 0), restarts=True):
        super().__init__()
        self.settings = {1: 25, 10: 1, 13: 0, 20: 0, 22: 0, 23: 0}
        for first, value in ((100, 80.0), (110, 6000.0), (120, 50.0), (130, 200.0)):
            self.settings |= dict.fromkeys(range(first, first + 3), value)
        self.settings |= settings or {}
        self.work_offset = work_offset
        self.restarts = restarts
        self.true_deg = [0.0, 0.0, 0.0]
        self.reports_per_jog = 2
        self.jogs = []
        self.mishaps = {}  # by the number of a jog: what happens half way through it
        self.loses_next_report = False
        self.state = "Idle"
        self._zero_deg = [0.0, 0.0, 0.0]
        self._target_deg = None
        self._reports_left = 0
        self._reports_until_offset = 7
        self._owes_greeting = False

    def opened(self):
        if self.restarts:
            self.restart()

    def restart(self):
        self._zero_deg = list(self.true_deg)
        self.state = "Alarm" if self.settings[22] else "Idle"
        self._reports_until_offset = 0
        self._owes_greeting = True  # sent with the next reply, so that no test depends on timing

    def hit_limit_switch(self):
        self.state = "Alarm"
        self.say("ALARM:1", "[MSG:Reset to continue]")

    def lose_a_report(self):
        self.loses_next_report = True

    def receive(self, byte):
        if self._owes_greeting:
            self._owes_greeting = False
            self.say("", "Grbl 1.1h ['$' for help]")
            if self.state == "Alarm":
                self.say("[MSG:'$H'|'$X' to unlock]")
        if byte == ord("?"):
            self._report()
        elif byte in (0x85, ord("!")):
            if self.state == "Jog":
                self.state = "Idle"
            elif self.state == "Idle" and byte == ord("!"):
                self.state = "Hold:0"
        else:
            super().receive(byte)

    def _advance(self):
        share = 1 / self._reports_left
        self.true_deg = [a + share * (b - a) for a, b in zip(self.true_deg, self._target_deg, strict=True)]
        self._reports_left -= 1
        if self._reports_left == 0:
            self.state = "Idle"
        self.mishaps.pop(len(self.jogs), lambda: None)()

    def _report(self):
        if self.state == "Jog":
            self._advance()
        if self._owes_greeting:  # it restarted just now, and the query is lost
            self.receive(0x85)
            return
        if self.loses_next_report:
            self.loses_next_report = False
            return
        machine = [true - zero for true, zero in zip(self.true_deg, self._zero_deg, strict=True)]
        if self.settings[10] & 1:
            fields = [f"MPos:{self._values(machine)}"]
        else:
            fields = [f"WPos:{self._values([a - b for a, b in zip(machine, self.work_offset, strict=True)])}"]
        fields.append("FS:0,0")
        if self._reports_until_offset == 0:
            fields.append(f"WCO:{self._values(self.work_offset)}")
            self._reports_until_offset = 10
        self._reports_until_offset -= 1
        self.say(f"<{self.state}|{'|'.join(fields)}>")

    def _values(self, values_mm):
        return ",".join(f"{mm / 25.4:.4f}" if self.settings[13] else f"{mm:.3f}" for mm in values_mm)

    def execute(self, line):
        if line.startswith("$J="):
            self.say(self._jog(line[3:]) if self.state in ("Idle", "Jog") else "error:8")
        elif line == "$$":
            self.say(*(f"${number}={value}" for number, value in self.settings.items()), "ok")
        elif self.state not in ("Idle", "Alarm"):
            self.say("error:8")
        elif line == "$I":
            self.say("[VER:1.1h.20190830:]", "[OPT:V,15,128]", "ok")
        elif line == "$H" and self.settings[22]:
            self.true_deg = [0.0, 0.0, 0.0]
            self._zero_deg = [0.0, 0.0, 0.0]
            self.state = "Idle"
            self.say("ok")
        else:
            self.say("error:5" if line == "$H" else "error:3")

    def _jog(self, block):
        words = re.findall(r"([A-Z])(-?[\d.]+)", block)
        modes = {float(value) for letter, value in words if letter == "G"}
        values = {letter: float(value) for letter, value in words if letter != "G"}
        if not values.pop("F", 0):
            return "error:22"
        target_deg = list(self.true_deg)
        for letter, value in values.items():
            index = "XYZ".index(letter)
            machine = value if 53 in modes else value + self.work_offset[index]
            if self.settings[20] and not -self.settings[130 + index] <= machine <= 0:
                return "error:15"
            target_deg[index] = machine + self._zero_deg[index]
        self.jogs.append(block)
        self._target_deg = target_deg
        self._reports_left = self.reports_per_jog
        self.state = "Jog"
        return "ok"


class Detector(SerialDevice):
    """Reads a pattern whose mean is 1.2 mW with the probe, on Z, at 0 and 0.8 mW with it at 90."""

    def __init__(self, board):
        super().__init__()
        self._board = board
        self.readings_left = math.inf

    def execute(self, line):
        if line == "*IDN?":
            self.say("Detector")
            return
        self.readings_left -= 1
        theta, phi, probe = map(math.radians, self._board.true_deg)
        power_mw = 1 + math.cos(theta) / 2 + math.sin(theta) * math.cos(phi) / 3
        power_mw *= 1 + 0.2 * math.cos(2 * probe)
        self.say(f"{power_mw:.6f}" if self.readings_left >= 0 else "broken")
