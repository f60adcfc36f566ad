"""Where the shipped files are: inside an installed wheel, or beside the package in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_WHEEL_DATA = _PACKAGE / "_data"
_ROOT = _WHEEL_DATA if _WHEEL_DATA.is_dir() else _PACKAGE.parent

CONFIGS = _ROOT / "configs"
SIM_PROFILES = _ROOT / "sim_profiles"
BUILT_IN_BENCH = CONFIGS / "benches" / "simulated.yaml"


def beside_or_shipped(name: str | Path, folder: Path, kind: str) -> Path:
    """Find the user's file of that name in `folder`, or else the shipped file in configs/<kind>.

    If there is neither, return the user's path, so that the error that follows names it.
    """
    users_file = folder / name
    if users_file.is_file():
        return users_file
    for shipped in (CONFIGS / kind).iterdir():
        if str(name).lower() in (shipped.name, shipped.name.removesuffix(".yaml")):
            return shipped
    return users_file
