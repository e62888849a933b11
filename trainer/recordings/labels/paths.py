"""Takes labels and people from the names of files and folders."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from ....edge.errors import InputError
from ...text import listed
from ..recording import Recording
from .per_sample import relabelled, throughout

Warn = Callable[[str], None]

_SUFFIXES = re.compile(r"(?<=.)(\.(csv|tsv|txt|log|dat|json|xlsx?|ods|parquet|npy|zip|gz|bz2|xz))+$", re.I)
# Apps that save a folder for each recording give the file in it a name like these.
_ANONYMOUS = re.compile(r"raw[ _]data|data|recording|imu|(total|linear )?accel(erometer|eration)?|acc", re.I)
_NOT_A_LABEL = re.compile(
    r"train(ing)?|test(ing)?|val(id(ation)?)?|raw|data|[-\d_. T]+"
    r"|(p|s|u|subj(ect)?|person|participant|user|patient|session|day|week|fold)[-_ ]?\d+",
    re.I,
)
_NOT_A_PERSON = re.compile(
    r"(trial|take|rec(ording)?|sample|set|rep|run|session|data|log|file|test)?[-_ (]*\d*\)?", re.I
)
_EXAMPLES = "{label}/{subject}.csv or {subject}_{label}_*"


def bare_name(name: str) -> str:
    """Without the suffixes that say how it is stored. Other dots, as in a time of day, stay."""
    return _SUFFIXES.sub("", name)


def whereabouts(recording: Recording) -> list[Path]:
    """Every path that a user might know the recording by."""
    paths = [absolute(recording.path), *map(absolute, recording.origin.files)]
    return list(dict.fromkeys([*paths, _home(recording)]))


def from_pattern(recordings: Sequence[Recording], pattern: str, warn: Warn) -> list[Recording]:
    shortest, longest = _compiled(pattern, "+?"), _compiled(pattern, "+")
    done, missed, doubts = [], [], []
    for recording in recordings:
        found = next(filter(None, map(shortest.search, _spellings(recording))), None)
        if found is None:
            missed.append(recording.path)
            done.append(recording)
            continue
        fields = found.groupdict()
        if (other := longest.search(found.string)) and other.groupdict() != fields:
            doubts.append((recording.path, ", ".join(f"{name} {text!r}" for name, text in fields.items())))
        done.append(_named(recording, **fields))
    if len(missed) == len(recordings):
        raise InputError(
            f"--names {pattern!r} does not match the end of {listed(missed)}. "
            f"Use * for the parts that do not matter, as in {_EXAMPLES}."
        )
    if missed:
        warn(f"--names {pattern!r} does not match {listed(missed)}, so it gave them nothing")
    if doubts:
        warn(f"--names can split some names in more than one way; in {doubts[0][0]} it took {doubts[0][1]}")
    return done


def assumed(recordings: Sequence[Recording], warn: Warn) -> list[Recording]:
    """For recordings that have no labels: what their names or folders suggest, if they suggest anything."""
    if all(recording.origin.format.casefold() == "edge impulse" for recording in recordings):
        labels = [Path(recording.path).name.partition(".")[0] for recording in recordings]
        warn(f"took each label from the file's name, before the first dot: {listed(sorted(set(labels)))}")
        return [_named(*pair) for pair in zip(recordings, labels, strict=True)]
    folders = [_home(recording).parent for recording in recordings]
    above = {parent for folder in set(folders) for parent in folder.parents}
    labels = ["" if folder in above else folder.name for folder in folders]
    names = set(labels) - {""}
    if len(names) < 2 or all(map(_NOT_A_LABEL.fullmatch, names)):
        return list(recordings)
    people = _people(recordings, labels)
    who = f", and each person from the recording's name: {listed(sorted(set(people) - {''}))}"
    warn(
        f"took each label from the folder's name: {listed(sorted(names))}{who if any(people) else ''}. "
        "If that is wrong, use --names or --labels."
    )
    if loose := [recording.path for recording, label in zip(recordings, labels, strict=True) if not label]:
        warn(f"left {listed(loose)} unlabelled, outside those folders")
    return [_named(*each) for each in zip(recordings, labels, people, strict=True)]


def from_known_folders(
    recordings: Sequence[Recording], known: Collection[str], warn: Warn
) -> list[Recording]:
    """One folder alone suggests nothing, unless it is named for one of a model's labels."""
    folders = [_text(_home(recording).parent.name) for recording in recordings]
    labels = [folder if folder in known else "" for folder in folders]
    if not any(labels) or any(recording.labels.notna().any() for recording in recordings):
        return list(recordings)
    warn(f"took the label from the folder's name: {listed(sorted(set(labels) - {''}))}")
    return [_named(*pair) for pair in zip(recordings, labels, strict=True)]


def _people(recordings: Sequence[Recording], labels: list[str]) -> list[str]:
    """Names that come again under other labels are people's, unless they only count the takes."""
    stems = [bare_name(_home(recording).name) for recording in recordings]
    folders_with = Counter(stem for stem, label in set(zip(stems, labels, strict=True)) if label)
    again = sum(folders_with[stem] > 1 and not _NOT_A_PERSON.fullmatch(stem) for stem in stems)
    if 2 * again <= len(stems) or any(recording.subjects.notna().any() for recording in recordings):
        return [""] * len(stems)
    return [stem if label else "" for stem, label in zip(stems, labels, strict=True)]


def _home(recording: Recording) -> Path:
    """The file, zip or folder whose name is the recording's."""
    path = absolute(recording.path)
    anonymous = _ANONYMOUS.fullmatch(bare_name(path.name)) and not path.is_dir()
    return path.parent if anonymous else path


def absolute(path: str | Path) -> Path:
    # Not resolved: a link's own name is the one that the user chose.
    return Path(os.path.normpath(Path(path).absolute()))


def _spellings(recording: Recording) -> list[str]:
    """Each path with no suffix, then with more and more of them."""
    found = []
    for path in whereabouts(recording):
        full_path = _text(path.as_posix())
        bare = len(bare_name(full_path))
        found += [
            full_path[:end]
            for end in range(bare, len(full_path) + 1)
            if full_path[end : end + 1] in (".", "")
        ]
    return found


def _compiled(pattern: str, repeat: str) -> re.Pattern[str]:
    pieces = re.split(r"(\{[^{}]*\}|\*+|\?)", _text(pattern).replace("\\", "/").removeprefix("./").strip("/"))
    fields = [piece for piece in pieces[1::2] if piece.startswith("{")]
    if sorted(fields) not in (["{label}"], ["{subject}"], ["{label}", "{subject}"]):
        raise InputError(
            f"--names takes a pattern with {{label}}, {{subject}} or one of each, such as {_EXAMPLES}, "
            f"not {pattern!r}."
        )
    marks = {"*": "[^/]*?", "?": "[^/]", **{field: f"(?P<{field[1:-1]}>[^/]{repeat})" for field in fields}}
    body = "".join(marks.get("*" if piece[:1] == "*" else piece) or re.escape(piece) for piece in pieces)
    return re.compile(rf"(?:^|/){body}\Z", re.IGNORECASE)


def _named(recording: Recording, label: str = "", subject: str = "") -> Recording:
    columns = {"labels": label, "subjects": subject}
    return relabelled(
        recording, {name: throughout(recording, _text(text).strip()) for name, text in columns.items()}
    )


def _text(name: str) -> str:
    """macOS stores accents apart from their letters, and Linux allows bytes that are no text at all."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode(errors="backslashreplace"))
