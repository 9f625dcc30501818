"""VBA's #If, resolved for one kind of Excel. LibreOffice's compiler would read every branch."""

import re

_ALWAYS = {"vba6": -1, "vba7": -1}
PLATFORMS = {
    "64-bit": _ALWAYS | {"win32": -1, "win64": -1},
    "32-bit": _ALWAYS | {"win32": -1},
    "Mac": _ALWAYS | {"mac": -1, "mac_office_version": 16},
}
_DIRECTIVE = re.compile(r"\s*#(if|elseif|else|end ?if|const)\b\s*(.*?)(?:\s+then)?\s*(?:'.*)?")
_TERM = re.compile(r"(not )?(\w+)(?: *(>=|<) *(\d+))?")


def resolved(source, platform):
    """With a blank in the place of each line that this platform does not compile."""
    constants, lines = PLATFORMS[platform], []
    # For each open #If, whether each of its branches so far was taken.
    blocks = []
    for line in source.splitlines():
        directive = _DIRECTIVE.fullmatch(line.lower())
        match directive and directive.groups():
            case "if", condition:
                blocks.append([_holds(condition, constants)])
            case "elseif", condition:
                blocks[-1].append(not any(blocks[-1]) and _holds(condition, constants))
            case "else", _:
                blocks[-1].append(not any(blocks[-1]))
            case "end if" | "endif", _:
                blocks.pop()
            case "const", definition:
                constants = constants | {definition.partition("=")[0].strip(): None}
        lines.append(line if not directive and all(block[-1] for block in blocks) else "")
    if blocks:
        raise ValueError("An #If has no #End If")
    return "\n".join(lines)


def _holds(condition, constants):
    return any(
        all(_term_holds(term, constants) for term in either.split(" and "))
        for either in condition.split(" or ")
    )


def _term_holds(term, constants):
    """A name that the platform does not define is 0. A module's own #Const is not worked out."""
    found = _TERM.fullmatch(term)
    if not found or (value := constants.get(found[2], 0)) is None:
        raise ValueError(f"Cannot resolve #If {term}")
    holds = (value >= int(found[4])) == (found[3] == ">=") if found[3] else bool(value)
    return holds != bool(found[1])
