from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint

CASE = Case(
    about="A non-broadcast network on which c cannot be elected, and a point-to-multipoint one; FRR and BIRD on"
          " each.",
    protocol="ospfv2",
    routers=routers(frr="a c d", bird="b e"),
    links=[Link("a", "b", "c", name="nbma", network="non-broadcast", at={"c": {"priority": 0}}),
           Link("c", "d", "e", name="multipoint", network="point-to-multipoint", cost=7)],
    steps=[checkpoint("started", after=25)],
    verdict="converged",
)
