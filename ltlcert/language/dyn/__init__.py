"""The model language: from a `.dyn` text to the system of the core, and back.

text to trees     tokens, shortcuts, syntax, diagnostics, numerals
statements        outline, names, variables, equations
expressions       elaboration, over scope, arrays, logic, functions and finite
their values      terms, algebra and expansion (with facts and budget); nodes, and needs for partial ones
the whole model   evaluation, dynamics (with discretisation and sharing), meaning, lowering, reader
back to text      writer, editing
"""
