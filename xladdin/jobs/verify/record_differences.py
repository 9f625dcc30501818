"""The differences between a run's record and that of its repeat.

Another release may have more keys and rows, and other words in its text.
"""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from xladdin.files.run_record import Run
from xladdin.jobs.verify.columns import CIRCUMSTANCES, KEYS, TEXT, figures_agree, slack_among

_RESULTS = ("summary", "calibration", "scenarios")
_OF_THE_INFORCE = {
    "contracts_sha256": "contracts",
    "terms_sha256": "contracts",
    "ids_sha256": "ids",
}


def changed_inputs(run: Run, again: Run) -> list[str]:
    """In words. An earlier release's record has only some of the digests."""
    now = {key: digest for key, _, digest in _digests(again)}
    changed = (what for key, what, digest in _digests(run) if now.get(key, digest) != digest)
    return list(dict.fromkeys(changed))


def _digests(run: Run) -> Iterator[tuple[object, str, str]]:
    """The inputs that are too large to record: a key, words and a digest for each."""
    inputs, summary = run.get("inputs", {}), run.get("summary", {})
    for key, what in _OF_THE_INFORCE.items():
        if key in inputs.get("inforce", ()):
            yield key, f"the {what} of the in-force", inputs["inforce"][key]
    if "matrix" in inputs:
        yield "matrix", "the matrix", inputs["matrix"]["sha256"]
    for which, entry in {"": summary, "second ": summary.get("second", {})}.items():
        if "in_memory_sha256" in entry:
            yield which, f"the {which}scenarios", entry["in_memory_sha256"]
        for name, digest in entry.get("outside", {}).get("sha256", {}).items():
            yield (which, name), f"the {which}scenarios' file {name}", digest


def first_difference(run: Run, again: Run, is_same_release: bool) -> str | None:
    """Among the results that run.json itself holds."""
    old, new = ({key: each.get(key) for key in _RESULTS} for each in (run, again))
    return next(_in_groups(old, new, "", is_same_release), None)


def _in_groups(
    old: Mapping[str, Any], new: Mapping[str, Any], within: str, is_same_release: bool
) -> Iterator[str]:
    slack = slack_among((name, _figure(value)) for name, value in new.items())
    for name in {**old, **new} if is_same_release else old:
        is_text = name in TEXT and not is_same_release
        # The digests of inputs have findings of their own.
        if is_text or name in CIRCUMSTANCES or name.endswith("sha256"):
            continue
        place = within + name if name.startswith("[") else f"{within}.{name}".lstrip(".")
        if name not in old or name not in new:
            yield f"{place} is in {'the repeat' if name in new else 'this file'} alone"
        elif (was := old[name]) is (now := new[name]):
            continue
        elif isinstance(was, dict) and isinstance(now, dict):
            yield from _in_groups(was, now, place, is_same_release)
        elif isinstance(was, list) and isinstance(now, list):
            yield from _in_lists(was, now, place, is_same_release)
        elif not _agree(name, was, now, slack):
            yield f"{place} is {_shown(was)}, and the repeat gives {_shown(now)}"


def _in_lists(old: list[Any], new: list[Any], place: str, is_same_release: bool) -> Iterator[str]:
    """Rows are matched by their keys, and anything else by its position."""
    are_rows = all(isinstance(row, dict) for row in (*old, *new))
    keys = [name for name in next(iter(old or new), ()) if name in KEYS] if are_rows else []
    if not keys and len(old) != len(new):
        yield f"{place} has {len(old):,} values, and the repeat gives {len(new):,}"
    yield from _in_groups(_labelled(old, keys), _labelled(new, keys), place, is_same_release)


def _labelled(rows: list[Any], keys: list[str]) -> dict[str, Any]:
    if not keys:
        return {f"[{index}]": row for index, row in enumerate(rows)}
    labelled, seen = {}, Counter[str]()
    for row in rows:
        label = ", ".join(str(row.get(key)) for key in keys)
        seen[label] += 1  # a sensitivity may be asked for twice
        labelled[f"[{label}]" + f"[{seen[label]}]" * (seen[label] > 1)] = row
    return labelled


def _agree(name: str, old: Any, new: Any, slack: float) -> bool:
    is_same = type(old) is type(new) and old == new
    return is_same or figures_agree(name, _figure(old), _figure(new), slack)


def _figure(value: Any) -> float | None:
    """Text is none, though it may spell a number, and neither is true or false."""
    return value if type(value) in (int, float) else None


def _shown(value: Any) -> str:
    return "a group" if isinstance(value, dict | list) else json.dumps(value, ensure_ascii=False)
