"""Tools for testing a driver with no instrument. They raise AssertionError, so any test runner will do."""

from harness.testing.contract import Contract
from harness.testing.transcript import NO_ERROR, Script, scripted

__all__ = ["NO_ERROR", "Contract", "Script", "scripted"]
