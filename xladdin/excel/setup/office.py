"""Office's settings that keep an add-in from loading, as the registry has them."""

import os
import sys
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from xladdin.core.errors import XladdinError

# Every Office since 2016 is 16.0. A policy overrides the user's own choice.
_ROOTS = (r"Software\Policies\Microsoft\Office\16.0", r"Software\Microsoft\Office\16.0")
_SECURITY = r"Excel\Security"
_LOCATIONS = rf"{_SECURITY}\Trusted Locations"
_SIGNED_ONLY, _NO_MACROS = 3, 4


class Key(NamedTuple):
    """Its values by their names in lower case, and the names of its subkeys."""

    values: Mapping[str, Any]
    subkeys: list[str]


Registry = Callable[[str], Key]


def users_registry(path: str) -> Key:
    values: dict[str, Any] = {}
    subkeys: list[str] = []
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, path) as key:
            with suppress(OSError):
                subkeys.extend(winreg.EnumKey(key, index) for index in count())
            for index in count():
                name, value, _ = winreg.EnumValue(key, index)
                values[name.lower()] = value
    return Key(values, subkeys)


def check(addin: Path, registry: Registry = users_registry) -> str:
    if obstacles := list(_obstacles(addin, registry)):
        raise XladdinError(" ".join(obstacles))
    trust = "is" if _is_trusted(addin, registry) else "is not"
    return f"XLSTART {trust} trusted, no signature is lacking, and the add-in is not disabled"


def _setting(registry: Registry, key: str, name: str) -> Any:
    values = (registry(rf"{root}\{key}").values for root in _ROOTS)
    return next((each[name.lower()] for each in values if name.lower() in each), None)


def _obstacles(addin: Path, registry: Registry) -> Iterator[str]:
    if _setting(registry, "Common", "VBAOff") == 1:
        yield "VBA is turned off."
    if _setting(registry, _SECURITY, "DisableAllAddins") == 1:
        yield "All add-ins are disabled."
    if _setting(registry, _SECURITY, "RequireAddinSig") == 1 and not _is_signed(addin):
        yield "Add-ins must be signed by a trusted publisher."
    if not _is_trusted(addin, registry):
        macros = _setting(registry, _SECURITY, "VBAWarnings")
        if macros == _NO_MACROS:
            yield "XLSTART is not a trusted location, and macros are disabled."
        elif macros == _SIGNED_ONLY and not _is_signed(addin):
            yield "XLSTART is not a trusted location, and macros must be signed."
    disabled = registry(rf"{_ROOTS[1]}\Excel\Resiliency\DisabledItems").values.values()
    name = addin.name.lower().encode("utf-16-le")
    if any(isinstance(item, bytes) and name in item.lower() for item in disabled):
        yield "Excel has put the add-in among its Disabled Items."


def _is_trusted(addin: Path, registry: Registry) -> bool:
    if _setting(registry, _LOCATIONS, "AllLocationsDisabled") == 1:
        return False
    common = r"Common\Security\Trusted Locations"
    roots = _ROOTS[:1] if _setting(registry, common, "Allow User Locations") == 0 else _ROOTS
    keys = [rf"{root}\{_LOCATIONS}" for root in roots]
    locations = [
        registry(rf"{key}\{name}").values for key in keys for name in registry(key).subkeys
    ]
    if not locations and roots == _ROOTS:
        return True  # Excel lists its own, with XLSTART among them, when it first runs.
    folder = PureWindowsPath(str(addin.parent))
    return any(
        PureWindowsPath(os.path.expandvars(str(each.get("path", ""))))
        in (folder, *(folder.parents if each.get("allowsubfolders") else ()))
        for each in locations
    )


def _is_signed(addin: Path) -> bool:
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(addin) as package:
        return any("vbaProjectSignature" in name for name in package.namelist())
    return False
