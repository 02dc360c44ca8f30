"""One random problem, put to ltlcert in several variants."""

import json
import random
import re
import tempfile
import traceback
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from oracle import logic
from oracle.runs import sample
from oracle.terms import exact

import ltlcert
from trials.families import family_of
from trials.judging import Question, findings
from trials.rules import RULES

_MISSES = (0, 1e-7, 1e-7, 1e-4, 1e-2)  # How far below the critical threshold the last variant's lies.
_DRIFT = "towards a bound, which can't go on for ever"  # How `explain` says that drift broke a cycle.
_HALVING = "state x\ninit x in [3, 4]\nx' = x/2"


@dataclass
class Tally:
    verdicts: Counter[str] = field(default_factory=Counter)
    rules: Counter[str] = field(default_factory=Counter)
    events: Counter[str] = field(default_factory=Counter)


class Trial:
    def __init__(self, seed: int, timeout: float, tally: Tally, family: str | None = None) -> None:
        self.rng, self.timeout, self.tally = random.Random(seed), timeout, tally
        self.problem = family_of(seed, family)(self.rng)
        self.runs = sample(self.problem.system, self.rng)
        self.faults: list[str] = []
        self.log: list[str] = []

    def run(self) -> list[str]:
        """Lower the threshold while the formula is proved, and then just too far. Return the faults."""
        problem, relation = self.problem, self.rng.choice(["<", "<="])
        critical, miss = problem.critical(self.runs), self.rng.choice(_MISSES)

        def variant(margin: float) -> tuple[Question, float]:
            threshold = round(critical + margin * max(0.5, abs(critical)), 8)
            return Question(problem.system, problem.labels(relation, threshold), problem.formula), threshold

        proved, margins = (
            None,
            [*problem.margins, -miss][: None if "a" in logic.names(problem.formula) else 1],
        )
        while margins:
            question, threshold = variant(margins.pop(0))
            proof = self._ask(question)
            verdict = proof and proof["verdict"]
            if verdict == "holds":
                proved = proof, threshold
                continue
            if verdict == "violated" and proved:
                self._transplant(question, *proved, proof, threshold)
            margins = margins[-1:] if proved and verdict != "violated" else []
        if problem.negated:
            question = variant(problem.margins[0])[0]
            proof = self._ask(question._replace(formula=("!", problem.formula)))
            if proved and proof and proof["verdict"] == "holds":
                self._fault(question, "the formula and its negation both hold")
        return self.faults

    def _ask(self, question: Question) -> dict | None:
        """Check, judge and count. Return the JSON of the proof, if there is one."""
        try:
            model = ltlcert.loads(question.system.text(question.labels))
            options = {"timeout": self.timeout, "jobs": 1, **self.problem.options}
            result = ltlcert.check(model, logic.text(question.formula), **options)
            record = result.to_dict()
            self.log += [_written(question), str(result)]
            drift = _DRIFT in " ".join(result.explain().split())
        except ltlcert.InputError as error:
            self.tally.verdicts["refused"] += 1
            self.log += [_written(question), str(error)]
            return None
        except Exception:
            self.tally.verdicts["crashed"] += 1
            return self._fault(question, traceback.format_exc())
        self.tally.verdicts[record["verdict"]] += 1
        for is_fault, finding in findings(question, self.runs, record):
            if is_fault:
                self._fault(question, finding)
            else:
                self.tally.events[finding] += 1
        if record["verdict"] in ("unknown", "conditional"):
            start_solver()
        if result.proof is None:
            return None
        try:
            _verify(result.proof.to_json(), model)
        except Exception:
            self._fault(question, f"the proof's file does not verify\n{traceback.format_exc()}")
        self.tally.events["proof files verified"] += 1
        proof = json.loads(result.proof.to_json())["proofs"][0]
        self.tally.rules.update(name for name, uses in RULES.items() if uses(proof | {"drift": drift}))
        return proof

    def _transplant(self, question: Question, proof: dict, old: float, refuted: dict, new: float) -> None:
        """Move a proof to a threshold at which the formula is false. The checker must reject it.

        The search refutes a near miss before it proposes any proof, so only this shows the rules one.
        """
        text, (before, after) = json.dumps(proof), (str(abs(exact(own))) for own in (old, new))
        moved = re.sub(rf"(?<![\d/]){before}(?![\d/])", after, text) if "/" in before else text
        for forged in dict.fromkeys([text, moved]):
            proofs = [json.loads(forged) | {"model": refuted["model"]}]
            try:
                _verify(json.dumps({"format": "ltlcert-proof", "version": 2, "proofs": proofs}))
                self._fault(question, "it is violated, yet the proof for a looser threshold is accepted")
            except (ltlcert.Rejected, ltlcert.InputError) as error:
                self.tally.events["proofs of near misses rejected"] += 1
                self.log.append(f"moved to this threshold, the last proof is rejected: {error}")
            except Exception:
                self._fault(question, traceback.format_exc())

    def _fault(self, question: Question, what: str) -> None:
        self.faults.append(f"{what}\n{_written(question)}\n# options: {self.problem.options}")


def start_solver() -> None:
    """A check that runs out of time ends the solver's process. The next should not pay for a new one."""
    ltlcert.check(ltlcert.loads(_HALVING), "F x < 1", method="sos", prune=False, jobs=1)


def _verify(text: str, model: ltlcert.Model | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "proof.json").write_text(text, encoding="utf-8")
        ltlcert.verify(path, model)


def _written(question: Question) -> str:
    return f"{question.system.text(question.labels)}\nspec it = {logic.text(question.formula)}"
