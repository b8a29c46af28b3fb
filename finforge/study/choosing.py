"""Which structure is best: each kind is sized on its own, and the leader is then looked at more closely."""

from __future__ import annotations  # so that `help` shows short names

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from finforge.design.cooling import Flow
from finforge.design.loading import load_unstructured
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.design.unit_checks import input_warnings
from finforge.part.part import Part, build
from finforge.printability.built_parts import PartCheck
from finforge.printability.finding import Finding
from finforge.problem.estimated import is_estimated
from finforge.result.choice import Candidate
from finforge.result.estimates import leaders
from finforge.result.labels import choice_cells, choice_columns
from finforge.structures import STRUCTURES
from finforge.study.candidates import Log
from finforge.study.goals import Aim, aim_for
from finforge.study.kind_search import Contender, KindSearch, LeftOut
from finforge.study.pool import Lost, cores, on_this_machine
from finforge.study.ranges import KIND, check_each_key_has_a_kind, kinds_named
from finforge.study.sizing import margin_warnings, without_margin_warnings
from finforge.study.trials import Trial
from finforge.study.variants import Vary, choices_of, even_heat_warnings
from finforge.support import progress
from finforge.support.errors import BuildError, DesignError
from finforge.support.hints import listed
from finforge.support.html import html_table, notice_list
from finforge.support.notices import Notice, announce, announcing_to, as_record, warnings_among
from finforge.support.outputs import check_outputs
from finforge.thermal.on_request import quality_asked, rate_or_simulate

# They take minutes, or keys that only the user knows, or pay only round a small bore.
_ONLY_AS_GIVEN = ("topology", "lattice", "tpms", "branched")
_MOST_LOOKS = 4  # at the variants of one kind
_FEWEST_SIMULATED, _MOST_SIMULATED = 2, 4  # kinds
_ESTIMATED = Notice("estimated", "the fittings' areas and masses are carried over from another structure's part")

Judge = Callable[[Contender], Trial]
"""It raises DesignError or BuildError for a variant that is no good."""


@dataclass(frozen=True, kw_only=True)
class Choice:
    """What `choose` found. Each is defined in docs/how-to/choosing.md."""

    name: str
    goal: str
    candidates: tuple[Candidate, ...]
    ties: tuple[str, ...]
    left_out: dict[str, str]
    warnings: tuple[Notice, ...]

    @property
    def best(self) -> Candidate:
        return self.candidates[0]

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "goal": self.goal,
            "best": self.best.to_dict(),
            "candidates": [candidate.to_dict() for candidate in self.candidates],
            "ties": list(self.ties),
            "left_out": self.left_out,
            **as_record(self.warnings),
        }

    def _repr_html_(self) -> str:
        """For a notebook and the editor: a row for each candidate."""
        rows = [candidate.to_row() for candidate in self.candidates]
        columns = choice_columns(rows, self.goal)
        headings = ["structure", "sizes", "", *(", ".join(filter(None, label)) for label in columns.values())]
        left_out = [f"{kind} is left out: {reason}" for kind, reason in self.left_out.items()]
        return html_table(headings, choice_cells(rows, columns)) + notice_list([*self.warnings, *left_out])

    def write_page(self, path: str | os.PathLike[str]) -> Path:
        """The comparison, as one offline page."""
        from finforge.pages.choice import write_choice_page  # loads the plotting library

        check_outputs([Path(path)], self.best.design.input_files)
        write_choice_page(Path(path), self.name, self.goal, self.candidates, self.left_out, self.warnings)
        return Path(path)


def choose(
    design: Design | Mapping[str, Any] | str | os.PathLike[str],
    vary: Vary | None = None,
    *,
    goal: str = "resistance",
    max_resistance: float | None = None,
    max_pressure: float | None = None,
    margin: float = 0.0,
    simulate: bool = False,
    quality: str | None = None,
    log: Log | None = None,
) -> Choice:
    """The best structure for an envelope and its cooling. The arguments are those of `size`.

    A design file, or a dict of its tables, needs no structure. `vary` may name the kinds to try, narrow their ranges,
    or add other keys. With `simulate`, the solver decides among the leaders.
    """
    if not isinstance(design, Design):
        design = load_unstructured(design)
    if isinstance(design.envelope, Solid) and design.envelope.fill is None:
        raise DesignError("a finished solid has no structure to choose; give it envelope.fill")
    design.require_cooling()
    aim = replace(aim_for(design, goal, max_resistance, max_pressure, margin), shuns_untested=True)
    quality = quality_asked(simulate, quality, [design])
    choices = choices_of(vary or {})
    kinds = kinds_named(choices[KIND]) if KIND in choices else _usual_kinds(design)
    check_each_key_has_a_kind(choices, kinds)
    announce(warnings_among([*input_warnings(design), *even_heat_warnings(design, choices)]))

    contest = _Contest({kind: KindSearch(design, kind, choices, aim) for kind in kinds}, aim, log or progress.report)
    contest.size_each()
    ranked = contest.decide_by_simulation(quality) if quality else contest.decide_by_rating()
    decisive = [each for each in ranked if not quality or each.kind in contest.simulated]
    _, *ties = leaders({each.kind: each.estimate(aim) for each in decisive}, best=ranked[0].kind)
    warnings = [
        *margin_warnings(ranked[0].trial, aim),
        *_warnings(ranked, ties, aim, is_simulated=bool(quality)),
        *even_heat_warnings(design, choices),
        *(Notice("print-check", f"print check: {finding}") for finding in contest.findings[ranked[0].kind]),
    ]
    return Choice(
        name=design.name,
        goal=aim.goal,
        candidates=tuple(contest.candidate(each, is_best=each is ranked[0], ties=ties) for each in ranked),
        ties=tuple(ties),
        left_out={kind: entry.reason for kind, entry in contest.entries.items() if isinstance(entry, LeftOut)},
        warnings=warnings_among(warnings),
    )


def _usual_kinds(design: Design) -> list[str]:
    kinds = [kind for kind in STRUCTURES if kind not in _ONLY_AS_GIVEN or kind == design.structure.kind]
    return ["none", *kinds] if design.has_headers else kinds


class _Contest:
    def __init__(self, searches: dict[str, KindSearch], aim: Aim, log: Log) -> None:
        self.searches, self.aim, self.log = searches, aim, log
        self.entries: dict[str, Contender | LeftOut] = {}
        self.findings: dict[str, tuple[Finding, ...]] = {}
        """The print check's warnings, for each kind whose contender has had it."""
        self.simulated: set[str] = set()

    def size_each(self) -> None:
        kinds = list(reversed(self.searches))  # the slowest first
        found: dict[str, Contender | LeftOut] = {}
        progress.report(f"sizing {len(kinds)} kinds of structure")
        with closing(on_this_machine(KindSearch.best, [self.searches[kind] for kind in kinds], cores())) as finished:
            for index, entry in finished:
                kind = kinds[index]
                found[kind] = LeftOut(kind=kind, reason=entry.reason) if isinstance(entry, Lost) else entry
                progress.report(f"{len(found)} of {len(kinds)} kinds of structure sized")
        self.entries = {kind: found[kind] for kind in self.searches}

    def decide_by_rating(self) -> list[Contender]:
        """Only a leader is built whole and checked, which may put another in the lead."""
        while (leader := self._ranked()[0]).kind not in self.findings:
            self._look_at(leader, self._built)
        return self._ranked()

    def decide_by_simulation(self, quality: str) -> list[Contender]:
        def simulated(contender: Contender) -> Trial:
            self._built(contender)
            self.log(f"simulating {contender.kind}")
            with progress.within(contender.kind):
                return self._rated(contender, contender.trial.design, quality)

        rated = self._ranked()
        tied = leaders({each.kind: each.estimate(self.aim) for each in rated}, best=rated[0].kind)
        wanted = min(max(len(tied), _FEWEST_SIMULATED), _MOST_SIMULATED)
        for contender in rated:
            if len(self.simulated) < wanted and self._look_at(contender, simulated):
                self.simulated.add(contender.kind)
        return sorted(self._ranked(), key=lambda each: each.kind not in self.simulated)

    def candidate(self, contender: Contender, *, is_best: bool, ties: list[str]) -> Candidate:
        trial, rating = contender.trial, contender.trial.rating
        if contender.kind not in self.findings and is_estimated(trial.design):
            rating = rating.warned(_ESTIMATED)
        return Candidate(
            kind=contender.kind,
            standing="best" if is_best else "tie" if contender.kind in ties else "beaten",
            values=contender.changes,
            design=trial.design,
            rating=without_margin_warnings(rating) if is_best else rating,
        )

    def _ranked(self) -> list[Contender]:
        contenders = [entry for entry in self.entries.values() if isinstance(entry, Contender)]
        if not contenders:
            closest = min((each for each in self.entries.values() if isinstance(each, LeftOut)), key=lambda e: e.miss)
            raise DesignError(f"no structure will do. Of {closest.kind}: {closest.reason}")
        return sorted(contenders, key=lambda each: each.trial.score.cost)

    def _look_at(self, contender: Contender, judge: Judge) -> bool:
        """Puts the kind's first variant that passes in its place. False if the kind is now left out."""
        kind, entry = contender.kind, contender
        for looks_left in reversed(range(_MOST_LOOKS)):
            try:
                with announcing_to(None):
                    truth: Trial | str = judge(entry)
            except (DesignError, BuildError) as error:
                truth = str(error)
            if isinstance(truth, Trial) and truth.score.within_limits:
                self.entries[kind] = replace(entry, trial=truth)
                return True
            reason = truth if isinstance(truth, str) else f"it misses a limit, with {truth.figures}"
            self.log(f"dropped, since {reason}")
            following = self.searches[kind].after(entry, truth) if looks_left else None
            if not isinstance(following, Contender):
                break
            entry = following
        self.entries[kind] = LeftOut(kind=kind, reason=reason)
        return False

    def _built(self, contender: Contender) -> Trial:
        self.log(f"checking {contender.kind} ({contender.trial.figures})")
        with progress.within(f"checking {contender.kind}"):
            part = build(contender.trial.design)
            trial = self._rated(contender, part, None)
            if not trial.score.within_limits and contender.trial.score.within_limits:
                return trial
            inspection = PartCheck(part).inspection()
        for finding in inspection.findings:
            if finding.level == "error" or finding.kind == "internal_support":
                raise DesignError(f"it fails the print check: {finding}")
        self.findings[contender.kind] = inspection.findings
        return trial

    def _rated(self, contender: Contender, subject: Design | Part, quality: str | None) -> Trial:
        return contender.trial.rated_anew(contender.trial.design, rate_or_simulate(subject, quality), self.aim)


def _warnings(ranked: list[Contender], ties: list[str], aim: Aim, *, is_simulated: bool) -> Iterator[Notice]:
    design = ranked[0].trial.design
    if isinstance(design.cooling, Flow) and aim.max_pressure is None:
        pressure = f"{ranked[0].trial.rating.pressure_drop_Pa:.3g} Pa"
        yield Notice(
            "no-pressure-limit",
            f"the flow is given, so nothing holds back the pressure drop of {pressure}; add --max-pressure, or a fan",
        )
    if ties:
        fix = (
            "take whichever suits you otherwise"
            if is_simulated
            else "simulate them to decide, as choose --simulate does"
        )
        yield Notice("tie", f"{listed([ranked[0].kind, *ties], 'and')} differ by less than their uncertainty; {fix}")
