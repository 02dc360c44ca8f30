"""The certificates of Oumer, Murali and Zamani (arXiv 2602.12436), each under its own name.

`docs/paper.md` is the manual. Nothing here prints, and solvers run in child processes.
"""

from ltlcert.paper.auditing import Audit, Finding, audit
from ltlcert.paper.black_box import BlackBoxResult, check_black_box
from ltlcert.paper.certificate import Certificate, certificate
from ltlcert.paper.conversion import icc_from_ibc
from ltlcert.paper.lipschitz import estimate_lipschitz
from ltlcert.paper.named import (
    barrier_certificate,
    cc_ltl,
    cc_persistence,
    cc_safety,
    ibc,
    icc_ltl,
    icc_persistence,
    icc_safety,
)
from ltlcert.paper.result import Result, Standing
from ltlcert.paper.table import read_table

__all__ = [
    "Audit",
    "BlackBoxResult",
    "Certificate",
    "Finding",
    "Result",
    "Standing",
    "audit",
    "barrier_certificate",
    "cc_ltl",
    "cc_persistence",
    "cc_safety",
    "certificate",
    "check_black_box",
    "estimate_lipschitz",
    "ibc",
    "icc_from_ibc",
    "icc_ltl",
    "icc_persistence",
    "icc_safety",
    "read_table",
]
