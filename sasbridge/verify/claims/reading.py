"""From a file to claims. A key that nothing reads is an error, so that no figure goes unchecked."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from sasbridge.diagnostics import SasbridgeError, activity, did_you_mean
from sasbridge.verify.claims import program_claims, square_claims, wpm_claims
from sasbridge.verify.claims.entries import Entry, Item
from sasbridge.verify.claims.locating import Shelf
from sasbridge.verify.claims.subject import Claim, Figure, Subject


class _Kind(NamedTuple):
    key: str  # the one that marks a claim as of this kind
    settings: Sequence[str]
    figures: Sequence[str]
    read: Callable[[Entry, Shelf], tuple[Subject, list[Figure]]]


_KINDS = (
    _Kind("model", square_claims.SETTINGS, square_claims.FIGURES, square_claims.read_claim),
    _Kind("effect", wpm_claims.SETTINGS, wpm_claims.FIGURES, wpm_claims.read_claim),
    _Kind("row", program_claims.SETTINGS, program_claims.FIGURES, program_claims.read_claim),
)
_REMARKS = ("name", "source", "note")
_SHARED = ("source", "note", *(key for kind in _KINDS for key in kind.settings))
_ALL = (*_SHARED, *_REMARKS, *(key for kind in _KINDS for key in kind.figures))


def read_claims(entries: Sequence[Entry], shelf: Shelf) -> list[Claim]:
    _refuse_unknown(entries[0].shared.items(), _SHARED, "the head of a claims file")
    kinds = [_kind(entry) for entry in entries]
    return [
        _claim(number, entry, kind, shelf)
        for number, (entry, kind) in enumerate(
            zip(activity.counted("Claim", entries), kinds, strict=True), 1
        )
    ]


def _kind(entry: Entry) -> _Kind:
    _refuse_unknown(entry.items.items(), _ALL, "a claim")
    kinds = [kind for kind in _KINDS if kind.key in entry.items]
    kinds = kinds or [kind for kind in _KINDS if kind.key in entry.shared]
    if len(kinds) != 1:
        raise SasbridgeError(
            f"{entry.where}: a claim needs one of model (a square table), effect (WPM) "
            "and row (a program's output)."
        )
    kind = kinds[0]
    known = (*_REMARKS, *kind.settings, *kind.figures)
    _refuse_unknown(entry.items.items(), known, f"a claim with {kind.key}")
    return kind


def _refuse_unknown(items: Iterable[tuple[str, Item]], known: Collection[str], what: str) -> None:
    for key, item in items:
        if key not in known:
            keys = dict.fromkeys(known)
            hint = did_you_mean(key, keys) or f"The keys are {', '.join(keys)}."
            raise item.error(f'{what} has no key "{item.key}".', hint)


def _claim(number: int, entry: Entry, kind: _Kind, shelf: Shelf) -> Claim:
    subject, figures = kind.read(entry, shelf)
    if not figures:
        hint = f"Its figures can be {', '.join(kind.figures)}."
        raise SasbridgeError(f"{entry.where}: this claim has no figure to check.", hint=hint)
    for figure in figures:
        if figure.key == "df" and (figure.printed.relation or figure.printed.value % 1):
            raise entry.items["df"].error(f"df = {figure.printed.text} is not a whole number.")
    name = entry.text("name") or f"{number}: {subject.title}"
    return Claim(number, name, entry.text("source") or "", entry.where, subject, figures)
