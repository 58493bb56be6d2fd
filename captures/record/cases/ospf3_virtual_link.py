from captures.record.case import Case, External, Link, Router
from captures.record.steps import checkpoint, down

CASE = Case(
    about="BIRD routers, with an area that reaches the backbone by a virtual link. A link of the transit area "
          "fails.",
    protocol="ospfv3",
    routers=[Router("a", "bird"), Router("b", "bird", virtual_links=((1, "d"),)), Router("c", "bird"),
             Router("d", "bird", virtual_links=((1, "b"),)),
             Router("e", "bird", externals=(External("2001:db8:e1::/48", 5, 1),))],
    links=[Link("a", "b"), Link("b", "c", area=1), Link("c", "d", area=1), Link("b", "d", area=1, cost=50),
           Link("d", "e", area=2)],
    steps=[checkpoint("started", after=30), down("c-d"), checkpoint("c-d down", after=20)],
    verdict="converged",
)
