"""Limits on input. Each is far above real use; past one, the refusal is a `LimitError`."""

TEXT_BYTES = 2_000_000  # a model or an HOA file
PROOF_BYTES = 64_000_000
NESTING = 100  # brackets and operators inside one another
DIGITS = 400  # digits in a number of a model, and the size of its decimal exponent
PROOF_DIGITS = 20_000  # digits in a number of a proof file
DEGREE = 64  # of an exponent, and of an expanded polynomial
TERMS = 100_000  # of one expanded polynomial of a model
PIECES = 4_096  # polynomial pieces of one expression, and branches of the system on one region
COMPARISONS = 20_000  # in one condition, once labels and `let`s are written out
VARIABLES = 2_000  # states and inputs

BOUND = 1_000  # in X[n], F[m:n] and G[m:n]
PROPOSITIONS = 200
AUTOMATON_STATES = 20_000
AUTOMATON_EDGES = 200_000
FORMULA_SIZE = 100_000  # operators and propositions, once bounds are written out
GUARD_CUBES = 200_000  # conjunctions in all the guards of one automaton
GUARD_STEPS = 2_000_000  # operations on decision diagrams, in one translation or inclusion test
INCLUSION_STATES = 200_000  # pairs of states in one inclusion test

CELLS = 400_000  # of a partition, and leaves of a subdivision
PRODUCT_EDGES = 5_000_000
STEPS = 1_000_000  # of a replayed run
PRECISION_BITS = 32_768  # of a replayed run
LEVELS = 32  # the k of a certificate
PRODUCT_WORK = 20_000_000  # pairs of terms in one product of polynomials
GRAM_SIZE = 400  # rows of one Gram matrix
SDP_BYTES = 2_000_000_000  # estimated memory of one SDP

ALTERNATIONS = 50  # `and` and `or` inside one another in one condition, once labels are written out
EXPANSION_WORK = 2_000_000  # operations on terms, in writing out all the expressions of one model
VERIFY_SECONDS = 120.0  # for one proof, unless the user allows more
MODEL_TOKENS = 500_000  # names, numbers and signs in one model

VERIFY_MEGABYTES = 2_000  # of memory for `ltlcert verify`, unless the user allows more
PROOFS = 1_000  # in one file
PROOF_VALUES = 8_000_000  # commas and opening brackets in a proof file
NAME_LENGTH = 1_000  # of a state, an input or a spec in a proof file
STARTS = 100_000  # parts of the initial set in a lead-in, and their pairs with automaton states at its end
OBLIGATIONS = 50_000  # of one certificate
OBLIGATION_DEGREE = 256  # of a certificate's polynomial composed with the updates
POWER_BITS = 2_000_000  # that degree times the length of a number that it applies to
SUBDIVISION_DEPTH = 1_000  # halvings on the way to one leaf
