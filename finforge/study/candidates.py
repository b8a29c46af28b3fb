"""From the best-rated variants to a winner: the print check, and if asked, simulation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from finforge.part.metrics import Metrics
from finforge.part.part import build
from finforge.printability.built_parts import PartCheck
from finforge.printability.finding import Finding
from finforge.study.trials import Trial, Trials
from finforge.support import progress
from finforge.support.errors import BuildError, DesignError, described
from finforge.support.notices import announcing_to
from finforge.thermal.on_request import rate_or_simulate

Log = Callable[[str], None]

_MOST_DROPPED = 12
_MOST_WORDS_SIMULATED = 6
_LEAST_SIMULATED, _MOST_FURTHER = 3, 6


@dataclass(frozen=True)
class Printable:
    metrics: Metrics
    findings: tuple[Finding, ...]
    """The print check's warnings."""


class Candidates:
    """Both tests are slow, so only a variant that would win gets them."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self.dropped: list[dict[str, Any]] = []
        self.simulated: list[Trial] = []
        self._printable: dict[str, Printable] = {}
        self._failure: DesignError | BuildError | None = None

    def best_rated(self, branches: list[Trials]) -> Trial | None:
        leaders = {branch: branch.best() for branch in branches}
        while contenders := [(trial, branch) for branch, trial in leaders.items() if trial]:
            trial, branch = min(contenders, key=lambda contender: contender[0].score.cost)
            if self._prints(trial, branch):
                return trial
            leaders[branch] = branch.best()
        return None

    def best_simulated(self, branches: list[Trials], quality: str) -> Trial | None:
        """Each simulation corrects its branch's ratings, and the next candidate is the best by those."""
        # Correlations cannot rank one kind of structure against another, so each gets a turn.
        openers = [(trial, branch) for branch in branches if (trial := branch.best() or branch.nearest())]
        for trial, branch in sorted(openers, key=lambda opener: opener[0].score.cost)[:_MOST_WORDS_SIMULATED]:
            if self._prints(trial, branch):
                self._simulate(trial, branch, quality)
        for _ in range(_MOST_FURTHER):
            candidate, winner = self.best_rated(branches), self._winner()
            if candidate is None:
                break
            if winner and winner.score.cost <= candidate.score.cost and len(self.simulated) >= _LEAST_SIMULATED:
                break
            self._simulate(candidate, next(branch for branch in branches if branch.holds(candidate)), quality)
        if self._failure and not self.simulated:
            raise self._failure
        return self._winner()

    def as_built(self, winner: Trial) -> Printable:
        return self._printable[described(winner.values)]

    def _winner(self) -> Trial | None:
        allowed = [trial for trial in self.simulated if trial.score.within_limits]
        return min(allowed, key=lambda trial: trial.score.cost, default=None)

    def _prints(self, trial: Trial, branch: Trials) -> bool:
        name = described(trial.values)
        if name in self._printable:
            return True
        self.log(f"checking {name} ({trial.figures})")
        try:
            with progress.within(f"checking {name}"):
                check = PartCheck(build(trial.design))
                faults = list(map(str, check.errors()))
                if not faults:
                    self._printable[name] = Printable(check.part.metrics, check.inspection().findings)
                    return True
        except (DesignError, BuildError) as error:
            faults = [str(error)]
        self._drop(trial, f"it fails the print check: {faults[0]}")
        branch.drop(trial, faults[0])
        if len(self.dropped) >= _MOST_DROPPED:
            raise DesignError(f"the best {_MOST_DROPPED} variants will not print. The last: {faults[0]}")
        return False

    def _simulate(self, trial: Trial, branch: Trials, quality: str) -> None:
        name = described(trial.values)
        self.log(f"simulating {name}")
        try:
            with progress.within(name), announcing_to(None):
                simulation = rate_or_simulate(trial.design, quality)
        except (DesignError, BuildError) as error:
            self._failure = error
            self._drop(trial, f"it could not be simulated: {error}")
            branch.drop(trial, str(error))
            return
        result = trial.rated_anew(trial.design, simulation, branch.aim)
        self.simulated.append(result)
        branch.learn_from(result)
        self.log(f"it gives {result.figures}" + ("" if result.score.within_limits else ", which misses a limit"))

    def _drop(self, trial: Trial, reason: str) -> None:
        self.log(f"dropped, since {reason}")
        self.dropped.append({"values": trial.values, "reason": reason})
