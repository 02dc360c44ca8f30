"""Random problems for `differential.py`, and the comparison of ltlcert's answers with the oracle's."""
