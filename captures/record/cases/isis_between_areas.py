from captures.record.case import Case, Link, Router
from captures.record.steps import checkpoint, set_port

UNPADDED = ("no isis hello padding",)

CASE = Case(
    about="b and c run both levels on the link between their areas. FRR then lists the link at level 1 too, and "
          "keeps sending level 1 LSPs that the other end drops.",
    protocol="isis",
    routers=[Router("a", level="level-1"), Router("b"), Router("c", isis_area="49.0002"),
             Router("d", level="level-1", isis_area="49.0002")],
    links=[Link(*ends, config=UNPADDED) for ends in ("ab", "bc", "cd")],
    steps=[checkpoint("started", after=40), set_port("a-b", "b", cost=7), checkpoint("a-b is cheaper")],
    verdict="converged",
)
