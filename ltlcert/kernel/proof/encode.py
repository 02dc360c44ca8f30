"""The old home of `dumps`."""

from ltlcert.kernel.proof.file import dumps as dumps
