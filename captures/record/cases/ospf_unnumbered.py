from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint, down

CASE = Case(
    about="Unnumbered links between FRR routers, two of them parallel, and peer addresses between BIRD routers.",
    protocol="ospfv2",
    routers=routers(frr="a b c", bird="d e"),
    links=[Link("a", "b", at={"a": {"address": "10.255.0.1/32"}, "b": {"address": "10.255.0.2/32"}}),
           Link("b", "c", at={"b": {"address": "10.255.0.2/32"}, "c": {"address": "10.255.0.3/32"}}),
           Link("b", "c", name="b-c2", cost=15, at={"b": {"address": "10.255.0.2/32"}, "c": {"address": "10.255.0.3/32"}}),
           Link("c", "d"),
           Link("d", "e", at={"d": {"address": "10.1.0.4 peer 10.2.0.5"}, "e": {"address": "10.2.0.5 peer 10.1.0.4"}})],
    steps=[checkpoint("started"), down("b-c"), checkpoint("b-c down")],
    verdict="converged",
)
