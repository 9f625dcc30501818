"""xlwings' own VBA, taken from its package and cut down to what the add-in needs.

As it comes, any open workbook can choose the interpreter, put its folder on Python's path, or call
RunPython and SaveConfigToFile from a cell. Its command to start Python is
replaced by that of Server.bas.
"""

import re
from importlib.metadata import distribution
from pathlib import Path

# Found without importing it, for the reason that safe_xlwings gives.
XLWINGS_FOLDER = Path(str(distribution("xlwings").locate_file("xlwings")))

_KEPT = (
    "ExecuteMac", "CleanUp", "XLPyLoadDLL", "XLPy", "KillPy", "GetConfigFilePath",
    "GetConfig", "GetConfigFromFile", "WScript", "FileExists", "FileExistsOnWindows",
    "FileOrFolderExistsOnMac", "ParentFolder", "ToMacPath", "GetMacDir", "ToPosixPath", "ShowError",
    "ExpandEnvironmentStrings", "ReadFile", "SheetExists",
)  # fmt: skip

_PATCHES = {
    r'Attribute VB_Name = "xlwings"\n': "Option Private Module\n",
    r"(#Const App = \"Microsoft Excel\") '.*": r"\1",
    r'PROJECT_NAME As String = "myaddin"': 'PROJECT_NAME As String = "xladdin"',
    # Settings come from the user's own file alone.
    r"(?s)' If source is provided.*?(Dim configValue As String\n).*?(    ' User Config)": r"\1\2",
    # On a Mac, Python calls CleanUp as it exits.
    r"(?s)('Clean up\n).*?(    On Error)": r"\1    RestoreSettings\n\2",
    # -P keeps Excel's current folder, which may be a workbook's, off Python's path.
    r'\+ "\|" \+ PythonInterpreter': '+ "|" + """" + PythonInterpreter + """ -P"',
    # Server.bas loads the DLL once, as that reads the settings four times.
    r"Private (Sub XLPyLoadDLL)": r"\1",
    r"(Function XLPy\(\)\n)    XLPyLoadDLL\n": r"\1",
    r"(Sub KillPy\(\)\n)    XLPyLoadDLL\n": r"\1",
    r"KillFileOnMac ToMacPath\(ToPosixPath\(LOG_FILE\)\)": "Kill LOG_FILE",
}


def stock_module() -> str:
    source = (XLWINGS_FOLDER / "xlwings_custom_addin.bas").read_text(encoding="ascii")
    # The licence and the declarations come before the first procedure.
    parts = [source[: source.index("Public Function RunPython(")]]
    for name in _KEPT:
        (found,) = re.finditer(rf"(?ms)^(?:Private )?(Function|Sub) {name}\(.*?^End \1\n", source)
        parts.append(found[0])
    return _patched("\n".join(parts))


def _patched(source: str) -> str:
    for pattern, replacement in _PATCHES.items():
        source, count = re.subn(pattern, replacement, source)
        if count != 1:
            raise ValueError(f"xlwings' VBA has changed: {count} matches for {pattern}")
    return source
