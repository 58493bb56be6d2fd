from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint

CASE = Case(
    about="A non-broadcast network of FRR and BIRD on which c cannot be elected, and a point-to-multipoint "
          "network of each suite.",
    protocol="ospfv2",
    routers=routers(frr="a c d", bird="b e f"),
    links=[Link("a", "b", "c", name="nbma", network="non-broadcast", at={"c": {"priority": 0}}),
           Link("a", "c", "d", name="multicast", network="point-to-multipoint", cost=7),
           Link("b", "e", "f", name="unicast", network="point-to-multipoint", cost=4)],
    steps=[checkpoint("started", after=25)],
    verdict="converged",
)
