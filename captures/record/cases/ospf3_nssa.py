from captures.record.case import Case, External, Link, Router
from captures.record.steps import checkpoint, down

CASE = Case(
    about="An NSSA with two border routers and both types of external, and an area that a range sums up. The "
          "translator loses its link into the NSSA.",
    protocol="ospfv3",
    routers=[Router("a", ranges=((2, "2001:db8:4::/46"),)), Router("b"), Router("c", "bird"),
             Router("d", externals=(External("2001:db8:e1::/48", 20, 2), External("2001:db8:e2::/48", 5, 1))),
             Router("e", "bird"), Router("f")],
    links=[Link("a", "b"), Link("a", "c", cost=15), Link("b", "d", area=1), Link("a", "e", area=2),
           Link("e", "f", area=2, cost=7), Link("c", "d", area=1, cost=3, at={"c": {"address": "2001:db8:20::1/64"},
                                                                           "d": {"address": "2001:db8:20::2/64"}})],
    areas={1: "nssa"},
    steps=[checkpoint("started", after=30), down("c-d"), checkpoint("c-d down", after=30)],
    verdict="converged",
)
