"""Rebuild overview.png: `python docs/images/make.py`."""

from pathlib import Path

from ltlcert.language.claims import spec_claim
from ltlcert.language.dyn.reader import load
from ltlcert.language.files import write_atomically
from ltlcert.report.canvas import rendered, sheet_of
from ltlcert.report.contents import Contents
from ltlcert.report.plots import panels_of
from ltlcert.search.decide import decide
from ltlcert.search.options import Method, Options

HERE = Path(__file__).resolve().parent


def main() -> None:
    """The runs of two_rooms, a certificate for one of its specs, and a counterexample to another."""
    model = load(HERE.parents[1] / "examples" / "two_rooms.dyn")
    proved = decide(spec_claim(model, "settles"), Options(method=Method.SOS, prune=False))
    refuted = decide(spec_claim(model, "recurs"), Options())
    runs, certificate = panels_of(Contents(proved))[:2]
    counterexample = panels_of(Contents(refuted))[1]
    figure = sheet_of(
        [
            runs._replace(title="Runs and labels"),
            certificate._replace(title=f"A certificate for  {proved.claim.requirement}"),
            counterexample._replace(title=f"A counterexample to  {refuted.claim.requirement}"),
        ]
    )
    figure.set_size_inches(12.6, 3.6)
    write_atomically(HERE / "overview.png", rendered(figure, "png", dpi=90))


if __name__ == "__main__":
    main()
