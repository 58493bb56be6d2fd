from captures.record.case import Case, Link, Router
from captures.record.steps import checkpoint, cut

UNPADDED = ("no isis hello padding",)

CASE = Case(
    about="b's only link at level 2 silently stops carrying packets. Its own capture then has the header of an "
          "LSP that it can send to nobody.",
    protocol="isis",
    routers=[Router("a", level="level-1"), Router("b"), Router("c", level="level-2-only", isis_area="49.0002"),
             Router("d", level="level-2-only", isis_area="49.0002")],
    links=[Link(*ends, config=UNPADDED) for ends in ("ab", "bc", "cd")],
    steps=[checkpoint("started", after=40), cut("b-c"), checkpoint("b-c cut", after=25)],
    verdict="converged",
    router_captures=True,
)
