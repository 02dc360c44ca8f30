"""`python -m ltlcert`."""

from ltlcert.cli import main

main()
