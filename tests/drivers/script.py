"""The transcript helper, under the name that some tests import it by."""

from harness.testing import NO_ERROR, Script, scripted

__all__ = ["NO_ERROR", "Script", "scripted"]
