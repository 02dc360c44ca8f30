"""Write a proof of each kind into `v2`. Once version 2 is released, add files there and rewrite none.

python tests/data/write_v2.py [NAME ...]
"""

import sys
from pathlib import Path

import ltlcert

SOS = {"method": "sos", "prune": False}
HALVING = "state x\ninit x in [3, 4]\nx' = x/2"
DRIVEN = "state x\ninput w in [-1, 1]\ninit x in [0, 1]\nx' = x/2 + w"
ROTATION = "state x, y\ninput w in [-1, 1]\ninit x == y == 0\nx' = 0.6*x - 0.65*y + w\ny' = 0.65*x + 0.6*y"
PLANE = "state x, y\nx' = x/2\ny' = y/2 + x^2/8\ninit "
CLOCK = "state t, x\ninit t == 0 and x in [0, 1]\nt' = t + 1\nx' = x^2/2"
MODES = """state x
mode m in {heat, cool}
input door in {open, shut}
init x in [19, 21]
x' = if m == heat then 0.9*x + 3 else if door == open then 0.8*x else 0.9*x + 1
m' = if x > 22 then cool else if x < 18 then heat else m"""
SQUARES = """state n, s
init n == 0 and s == 0
n' = if n <= 3000 then n + 1 else n
s' = if n <= 3000 then s + 2*n + 1 else s"""
MIXING = "state x, y\ninit x == 1 and y == 0\nx' = x - sin(x - y)/4\ny' = y + sin(x - y)/4"
RIPPLED = """state x, y, u, v
init x in [-2.5, 2.5] and y in [-0.2, 0.2] and u == 0 and v == 0
x' = x + 0.3*y
y' = 0.55*y - 0.3*sin(x) + 0.3*(sin(2*x) - sin(2.02*x)) + 0.02
u' = 0.3*u + 0.2*x
v' = 0.3*v + 0.2*u"""

PROBLEMS = {
    "lead": (PLANE + "x in [0, 1] and y in [0, 1]", "X[3] (y < 0.2)", {}),
    "loop": (PLANE + "x in [0, 1] and y in [0, 1]", "F G (y < 0.01)", {}),
    "endless_stage": ("state x\ninit x in [2, 3]\nx' = x^2", "F G (x > 100)", {}),
    "affine": (ROTATION, "G (x < 5.8)", {}),
    "bad_prefix": (DRIVEN, "G (x < 1.9)", {}),
    "affine_lasso": (DRIVEN, "F G (x > 0) | F G (x <= 0)", {}),
    "past": (HALVING, "G (x < 1 -> O (x >= 3))", {}),
    "ellipsoid": (PLANE + "x^2 + x*y + y^2 <= 1 and x + y >= 0", "X[2] (x < 0.3)", {}),
    "growth": (PLANE + "x^2 + y^4 - y <= 1", "X[2] (x < 0.4)", {}),
    "ignored": (CLOCK, "F G (x < 0.1)", {}),
    "endless_loop": (CLOCK, "G (t >= 5 -> x < 0.1)", {"method": "graph"}),
    "modes": (MODES, "G (x < 26 & x > 10)", {"method": "graph"}),
    "equation": (SQUARES, "G (abs(s - n^2) <= 0.5)", {}),
    "attraction": (HALVING, "F G (x < 1)", {**SOS, "rule": "attraction"}),
    "ranking": (HALVING, "F (x < 1)", SOS),
    "closure": (HALVING, "F (x < 1)", {**SOS, "rule": "closure", "template": "coupled"}),
    "scenario": (HALVING, "F (x < 1)", {"method": "scenario", "prune": False}),
    "conserved": (MIXING, "G F (x > 0.6)", {"method": "graph"}),
    "approach": (RIPPLED, "F G (v < 0.01)", {"method": "graph"}),
    "facts": ("state x in [-2, 2]\ninit x in [-1, 1]\nx' = 0.8*sin(x)", "F G (abs(x) < 0.1)", SOS),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PROBLEMS:
        text, formula, options = PROBLEMS[name]
        result = ltlcert.check(ltlcert.loads(text), formula, **options)
        result.proof.save(Path(__file__).parent / "v2" / f"{name}.json")
        print(name, result.verdict)
