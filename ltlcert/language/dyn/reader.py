"""Reading a model from a `.dyn` file or a text. Any fault in it is an `InputError` with its place."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from ltlcert.kernel import limits
from ltlcert.kernel.errors import LimitError
from ltlcert.language.dyn.editing import normalised, with_constants
from ltlcert.language.files import as_text, read_text
from ltlcert.language.model import Model, model_of


def load(path: str | os.PathLike[str], *, constants: Mapping[str, Any] | None = None) -> Model:
    """The model in a file. `constants` replace the values of its `const` lines."""
    return model_of(with_constants(normalised(read_text(path)), constants or {}))


def loads(text: str, name: str = "<model>", *, constants: Mapping[str, Any] | None = None) -> Model:
    """The model in a text. `constants` replace the values of its `const` lines."""
    if len(text) > limits.TEXT_BYTES:
        raise LimitError(f"{name}: the text is longer than the limit of {limits.TEXT_BYTES:,} characters")
    return model_of(with_constants(normalised(as_text(name, text)), constants or {}))
