"""What models and formulas mean, written from the manual. Nothing here imports ltlcert."""
