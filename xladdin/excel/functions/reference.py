"""The manual's reference to the functions, written from their declarations."""

from pathlib import Path

from xladdin.excel.functions import FUNCTIONS

_HEADING = "## Reference\n"


def reference() -> str:
    lines = [_HEADING]
    seen: dict[str, set[str]] = {}
    for name, function in FUNCTIONS.items():
        lines += [f"### {name}\n", f"`{function.signature}`\n", f"{function.help}\n"]
        new = [item for item in function.arguments if item.help not in seen.get(item.name, ())]
        for item in new:
            seen.setdefault(item.name, set()).add(item.help)
        lines += [f"- `{item.name}`: {item.help}" for item in new] + [""] * bool(new)
        lines.append(f"```\n={function.example_call}\n```\n")
    return "\n".join(lines)


def update_reference(page: Path) -> None:
    """Rewrite a page from its heading Reference to its end."""
    introduction = page.read_text(encoding="utf-8").partition(_HEADING)[0]
    page.write_text(introduction + reference(), encoding="utf-8", newline="\n")
