"""Version 1 proofs, turned into version 2. Nothing here is trusted: the kernel checks the result."""
