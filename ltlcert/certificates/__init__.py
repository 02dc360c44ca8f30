"""Proof rules, which turn a certificate into obligations. No solver is imported here."""
