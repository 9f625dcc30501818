"""Following a page of the manual as its reader does.

In a `console` block, each `$ xladdin` command is run, and must print the lines below it. There,
`...` stands for lines that are left out. Any other block is acted on if the sentence before it
ends in one of these ways, and is otherwise passed over:

    save this as `FILE`:
    add this at the top of `FILE`:
    add this at the end of `FILE`:
    `FILE` begins:
    set these cells of `FILE`:

The last has a line for each cell or range of Scenario Generator, with what is typed there.
"""

import re
import shlex
import shutil
from pathlib import Path

from tests.support import books
from tests.support.commands import xladdin_cli
from xladdin.core.inputs.values import parse_number
from xladdin.files.grid import cells_of

ROOT = Path(__file__).parents[2]
TUTORIAL = ROOT / "examples/tutorial"

_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
_EDIT = re.compile(r"(save this as|at the top of|at the end of) `([^`]+)`:$", re.IGNORECASE)
_CELLS = re.compile(r"set these cells of `([^`]+)`:$")
_QUOTE = re.compile(r"`([^`]+)` begins:$")
_PROGRESS = re.compile(r".* \d+% \d+:\d\d:\d\d|Compiling the engine .*")
_TIME = re.compile(r"\d{4}-\d\d-\d\dT[\d:+]+|[\d,.]+ ms")
_FOLDER = "/path/to/tutorial"


def blocks(page):
    """Each fenced block: the prose before it, its language and its text."""
    parts = _BLOCK.split(page.read_text(encoding="utf-8"))
    leads = (" ".join(prose.split()) for prose in parts[:-1:3])
    return list(zip(leads, parts[1::3], parts[2::3], strict=True))


def printed_by(command):
    """Warnings and refusals, and then the summary, without the progress bars."""
    program, *arguments = shlex.split(command)
    assert program == "xladdin"
    result = xladdin_cli(*arguments)
    text = (result.stderr + result.stdout).replace(str(Path.cwd()), _FOLDER).replace("\\", "/")
    lines = (line.rstrip() for line in text.splitlines())
    return "".join(f"{line}\n" for line in lines if not _PROGRESS.fullmatch(line))


def shows(shown, printed):
    lines = _TIME.sub("TIME", shown).splitlines()
    pattern = "".join(r"(?:.*\n)+?" if line == "..." else re.escape(f"{line}\n") for line in lines)
    return bool(re.fullmatch(pattern, _TIME.sub("TIME", printed)))


def copy_tutorial_here():
    shutil.copytree(TUTORIAL, Path.cwd(), dirs_exist_ok=True)


def follow(page):
    """Do what the page says in the current folder. Returns a report of each untrue output."""
    faults = []
    for lead, language, text in blocks(page):
        if language == "console":
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, shown = step.split("\n", 1)
                if not shows(shown, printed := printed_by(command)):
                    faults.append(f"$ {command}\n{printed}")
        elif edit := _EDIT.search(lead):
            how, path = edit[1].lower(), Path(edit[2])
            before = "" if how == "save this as" else path.read_text()
            path.write_text(text + before if how == "at the top of" else before + text)
        elif cells := _CELLS.search(lead):
            books.edit(cells[1], {books.GENERATOR: dict(_typed(text))})
        elif (quote := _QUOTE.search(lead)) and not begins(Path(quote[1]), text):
            faults.append(f"{quote[1]} begins otherwise.")
    return faults


def _typed(text):
    for line in text.splitlines():
        area, typed = line.split(maxsplit=1)
        for cell, value in zip(
            cells_of(area), typed.split() if ":" in area else [typed], strict=True
        ):
            yield str(cell), parse_number(value) if value[0].isdigit() else value


def begins(path, text):
    with path.open() as file:
        return file.read(len(text)) == text
