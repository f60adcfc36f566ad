"""Where the shipped files are: inside an installed wheel, or beside the package in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

CONFIGS = _ROOT / "configs"
SIM_PROFILES = _ROOT / "sim_profiles"
BUILT_IN_BENCH = CONFIGS / "benches" / "simulated.yaml"


def beside_or_shipped(name: str | Path, folder: Path, kind: str) -> Path:
    """The user's file of that name if there is one, else the shipped file in configs/<kind>."""
    own = folder / name
    if not own.is_file():
        for shipped in (CONFIGS / kind).iterdir():
            if str(name).lower() in (shipped.name, shipped.name.removesuffix(".yaml")):
                return shipped
    return own
