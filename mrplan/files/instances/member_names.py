"""Detect misspelt names of families, resources and projects in a single table.

A table does not list its members: each name beside a parameter makes one. So a name is judged by
how it is spelt and by its rows. It is taken for a misspelling if it

- differs from another only in letter case, accents, spaces or punctuation; or
- is one keystroke from another, and has only a few rows, or only rows that the other lacks; or
- is like another, and lacks the `ESSENTIAL` parameter of its kind while the other has it.

Names that differ only in a number or a short mark, as `pump-1` and `pump-2` or `Pump S` and `Pump
XL` do, are separate members. A `declared` row overrules all of this.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from typing import NamedTuple

from mrplan.errors import suggestion
from mrplan.files.instances.vocabulary import DECLARED
from mrplan.models.address import SECTIONS

ESSENTIAL = {
    "family": frozenset({"demand_new", "demand_reman", "market_size"}),
    "resource": frozenset({"capacity"}),
    "project": frozenset({"cost"}),
}
"""A member nearly always has one of these keys of its own."""

_STRAY_ROWS = 2
_ALIKE = 0.7
EVERY_FAMILY = re.compile(r"(all|any|every|each)( famil(y|ies))?|default|plant|[*–—-]")
_WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+")
_LONGEST_MARK = 2


class Owner(NamedTuple):
    """The family, resource and project that a value belongs to.

    With no name at all, the value is the plant's, or holds for every family.
    """

    family: str | None = None
    resource: str | None = None
    project: str | None = None

    def named(self) -> dict[str, str]:
        return {kind: name for kind, name in zip(SECTIONS, self, strict=True) if name is not None}

    def makes(self, kind: str) -> bool:
        """Whether a row with this owner creates its member of one kind.

        A resource's or a project's row only refers to a family, and does not create it.
        """
        return kind != "family" or (self.resource is None and self.project is None)


class Mention(NamedTuple):
    """One row that names members: its `owner`, and the `parameters` that it gives.

    `topic` is the parameter or period that tells the row from its owner's other rows.
    """

    owner: Owner
    topic: str
    parameters: frozenset[str]


class NameProblem(NamedTuple):
    """A member's name that looks wrong, with the `message` to show.

    `meant` is the name that it is taken for, if any. It is a fault if `is_certain`, else a warning.
    """

    kind: str
    name: str
    message: str
    meant: str | None = None
    is_certain: bool = True


@dataclass(eq=False)
class _Member:
    """What a table's rows reveal about one name of a family, resource or project."""

    name: str
    order: int
    rows: set[tuple[str, Owner]] = field(default_factory=set)  # each without this member's name
    is_made: bool = False
    is_declared: bool = False
    has_essential: bool = False

    @property
    def evidence(self) -> tuple[int, bool, int]:
        """A sort key: of two similar names, the one with less evidence is the misspelling."""
        return len(self.rows), self.has_essential, -self.order

    @cached_property
    def letters(self) -> str:
        """The name without letter case, accents, spaces and punctuation; but 1.5 is not 15."""
        plain = unicodedata.normalize("NFKD", self.name[:200].casefold())
        return re.sub(r"[\u0300-\u036f]|(?<!\d)[\s._–-]|[\s._–-](?!\d)", "", plain) or plain

    @cached_property
    def stem(self) -> str:
        """The name without numbers and short marks, which `pump-1` and `pump-2` share."""
        words = _WORD.findall(self.name[:200])
        return "".join(word for word in words if len(word) > _LONGEST_MARK).casefold()

    @cached_property
    def near_spellings(self) -> set[str]:
        """The name's letters, whole and with each one left out.

        Names that are one keystroke apart have one of these spellings in common.
        """
        letters = self.letters
        return {letters, *(letters[:k] + letters[k + 1 :] for k in range(len(letters)))}


def name_problems(mentions: Iterable[Mention]) -> list[NameProblem]:
    """The names that look misspelt or mistaken, among those that a table's rows mention."""
    members: dict[str, dict[str, _Member]] = {kind: {} for kind in SECTIONS}
    for owner, topic, parameters in mentions:
        for kind, name in owner.named().items():
            member = members[kind].get(name) or _Member(name, len(members[kind]))
            members[kind][name] = member
            member.is_made |= owner.makes(kind)
            member.is_declared |= owner.makes(kind) and DECLARED in parameters
            member.has_essential |= not ESSENTIAL[kind].isdisjoint(parameters)
            if topic != DECLARED:
                member.rows.add((topic, owner._replace(**{kind: None})))
    return [
        problem for kind in SECTIONS for problem in _problems(kind, list(members[kind].values()))
    ]


def _problems(kind: str, members: list[_Member]) -> Iterator[NameProblem]:
    made = [member for member in members if member.is_made]
    whole = [member for member in made if member.has_essential]
    by_spelling = defaultdict(list)
    for member in made:
        for spelling in member.near_spellings:
            by_spelling[spelling].append(member)
    if_meant = f"If it is a {kind} of its own, give it a row with the parameter '{DECLARED}'."

    for member in (member for member in members if not member.is_declared):
        name = member.name
        near = {other for spelling in member.near_spellings for other in by_spelling[spelling]}
        if not member.is_made:
            hint = suggestion(name, (other.name for other in made))
            said = f"{name!r:.60} is not a family: it has no row without a resource or a project."
            yield NameProblem(kind, name, f"{said}{hint} {if_meant}")
        elif meant := _respelt(member, near):
            said = f"the {kind} {name!r:.60} is spelt otherwise elsewhere"
            can_differ = name.casefold().split() != meant.name.casefold().split()
            mend = f"Did you mean {meant.name}?" + f" {if_meant}" * can_differ
            yield NameProblem(kind, name, f"{said}. {mend}", meant.name)
        elif meant := _mistyped(member, near) or _incomplete_like(member, whole):
            said = f"the {kind} {name!r:.60} looks misspelt. Did you mean {meant.name}?"
            yield NameProblem(kind, name, f"{said} {if_meant}", meant.name)
        elif kind != "family" or member.has_essential:
            continue
        elif EVERY_FAMILY.fullmatch(name.casefold()):
            mend = "For the plant, or for every family, leave the cell empty"
            yield NameProblem(kind, name, f"{name!r} is not a family. {mend}. {if_meant}")
        elif len(member.rows) <= _STRAY_ROWS and 2 * len(whole) >= len(made):
            hint = suggestion(name, (other.name for other in whole))
            said = f"{name!r:.60} was read as a family, but has no demand of its own."
            yield NameProblem(kind, name, f"{said}{hint} {if_meant}", is_certain=False)


def _respelt(member: _Member, near: set[_Member]) -> _Member | None:
    same = [other for other in near if other.letters == member.letters]
    return _best_attested(member, same)


def _mistyped(member: _Member, near: set[_Member]) -> _Member | None:
    def has_strayed_from(other: _Member) -> bool:
        is_far_smaller = len(member.rows) <= _STRAY_ROWS and 2 * len(member.rows) < len(other.rows)
        return is_far_smaller or member.rows.isdisjoint(other.rows)

    return _best_attested(
        member, (o for o in near if o.stem != member.stem and has_strayed_from(o))
    )


def _incomplete_like(member: _Member, whole: list[_Member]) -> _Member | None:
    if member.has_essential or len(member.rows) > _STRAY_ROWS:
        return None
    by_letters = {other.letters: other for other in whole}
    for letters in get_close_matches(member.letters, by_letters, 1, _ALIKE):
        other = by_letters[letters]
        is_series = other.stem == member.stem
        if not is_series and other.evidence > member.evidence:
            return other
    return None


def _best_attested(member: _Member, others: Iterable[_Member]) -> _Member | None:
    """Of the `others` with more evidence than `member`, the one with the most; or None."""
    better = [other for other in others if other.evidence > member.evidence]
    return max(better, key=lambda other: other.evidence, default=None)
