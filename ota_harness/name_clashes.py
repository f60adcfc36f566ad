"""Finds a user's own modules that share a name with our packages `harness` and `drivers`."""

import sys
from importlib.util import find_spec
from pathlib import Path

# For each of our packages, a file that tells it from another package of the same name.
_TELLTALE_FILES = {"harness": "runfolder/plan_format.py", "drivers": "roles/positioner_settings.py"}


def plain_folders(package: str) -> list[str]:
    """The folders of this name on Python's path that have no __init__.py.

    Python prefers an installed package to such a folder, wherever it stands on the path. So each of our
    packages adds them to its own `__path__`, and the user's modules can still be imported.
    """
    folders = (Path(entry, package).absolute() for entry in sys.path)
    try:
        return [str(one) for one in folders if one.is_dir() and not (one / "__init__.py").exists()]
    except OSError:  # a folder on the path that may not be read
        return []


def why_ours_is_hidden() -> str | None:
    """A message if `import harness` or `import drivers` would give somebody else's module."""
    for package in _TELLTALE_FILES:
        origin = _origin(package)
        if origin is not None and not _is_ours(package, origin):
            place = origin.parent if origin.stem == "__init__" else origin
            return (
                f"{place} hides the package '{package}' of ota-harness, which cannot work without it. "
                "Rename it, or keep it off Python's path (PYTHONPATH, or the folder that Python starts in)"
            )
    return None


def modules_that_ours_hide() -> list[str]:
    """A message for each module in a user's plain folder that has the name of one of ours."""
    messages = []
    for package in _TELLTALE_FILES:
        origin = _origin(package)
        if origin is None or not _is_ours(package, origin):
            continue
        our_names = {path.stem for path in _modules_in(origin.parent)}
        for folder in plain_folders(package):
            messages += [
                f"{path} is hidden by '{package}.{path.stem}' of ota-harness. Rename it, or its folder"
                for path in _modules_in(Path(folder))
                if path.stem in our_names
            ]
    return list(dict.fromkeys(messages))


def _origin(package: str) -> Path | None:
    """The file that importing this name runs, found without running it."""
    if package in sys.modules:
        file = getattr(sys.modules[package], "__file__", None)
    else:
        spec = find_spec(package)
        file = spec.origin if spec else None
    return Path(file) if file else None


def _is_ours(package: str, origin: Path) -> bool:
    return (origin.parent / _TELLTALE_FILES[package]).exists()


def _modules_in(folder: Path) -> list[Path]:
    """The Python files in a folder, and its subfolders that hold any."""
    return sorted({*folder.glob("*.py"), *(file.parent for file in folder.glob("*/*.py"))})
