"""Compare the built-in translator with Spot, on specification patterns and their negations.

    python benchmarks/translators.py [--each]

Dwyer, Avrunin and Corbett's patterns and the other published sets come from `spot.gen`.
"""

import sys
import time

import spot.gen

from ltlcert.kernel.claim.formula import negate
from ltlcert.kernel.claim.inclusion import covers, covers_quickly, words
from ltlcert.kernel.errors import Span
from ltlcert.language.ltl.reader import read_formula
from ltlcert.translation.translate import translate

CONTROL = """
G a; F a; G F a; F G a; a U b; a U G c; X X G c; G a & F b; G a & F G b; !a U (b & X F c); G (a -> F b)
G (a -> X b); G (a <-> X !a); G F a & G F b; G F a -> G F b; F G a -> G F b; F (a & F (b & F c))
G F a & G F b & G F c & G !d; G (a -> F[0:5] b); G (a -> G[0:3] b); F[0:8] a; F[2:5] G a; G F[0:4] a
G (a -> (b U c)); G (a -> F G b); G (a -> X (!a U b)); F a & F b & F c; (!a U b) & (!c U d) & F e
(G F a & G F b) -> (G F c & G F d); G a -> G F b; F[0:10] G[0:5] a; G (a -> (a W b)); F G a | F G b
"""


def published(family: int) -> list[str]:
    return [formula.to_str("spot", True) for formula in spot.gen.ltl_patterns(family)]


def compare(title: str, texts: list[str]) -> None:
    """Print one row. Every pair of automata is also shown to be equivalent."""
    formulas = [read_formula(Span.whole("formula", text)) for text in texts]
    ours = theirs = 0
    translating = including = 0.0
    for formula in formulas + [negate(formula) for formula in formulas]:
        start = time.process_time()
        builtin = translate(formula, "builtin")
        translating = max(translating, time.process_time() - start)
        reference = translate(formula, "spot")
        words.cache_clear()
        covers_quickly.cache_clear()
        start = time.process_time()
        covered = covers(reference, formula, bad=False)
        including = max(including, time.process_time() - start)
        if not (covered and covers(builtin, reference, bad=True)):
            raise SystemExit(f"the translators disagree on {formula}")
        ours, theirs = ours + builtin.size, theirs + reference.size
        if "--each" in sys.argv:
            print(f"{builtin.size:6}{reference.size:6}  {formula}")
    counts = f"{2 * len(formulas):9}{ours:9}{theirs:6}{ours / theirs:7.3f}"
    print(f"{title:20}{counts}{translating:19.3f} s{including:17.3f} s")


def main() -> None:
    print(f"{'':20} formulas  builtin  Spot  ratio  slowest translation  slowest inclusion")
    compare("control", CONTROL.strip().replace("\n", ";").split(";"))
    compare("Dwyer et al.", published(spot.gen.LTL_DAC_PATTERNS))
    compare("Etessami, Holzmann", published(spot.gen.LTL_EH_PATTERNS))
    compare("Somenzi, Bloem", published(spot.gen.LTL_SB_PATTERNS))
    compare("Pelánek", published(spot.gen.LTL_P_PATTERNS))


if __name__ == "__main__":
    main()
