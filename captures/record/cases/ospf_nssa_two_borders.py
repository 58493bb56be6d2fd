from captures.record.case import Case, External, Link, Router
from captures.record.steps import checkpoint, down

CASE = Case(
    about="An NSSA with two border routers, of which one translates; then that one loses its link into the "
          "area.",
    protocol="ospfv2",
    routers=[Router("a", "bird"), Router("b"), Router("c"),
             Router("d", externals=(External("172.16.1.0/24", 20, 2), External("172.16.2.0/24", 5, 1)))],
    links=[Link("a", "b"), Link("a", "c", cost=15), Link("b", "d", area=1), Link("c", "d", area=1, cost=3)],
    areas={1: "nssa"},
    steps=[checkpoint("started", after=30), down("c-d"), checkpoint("c-d down", after=30)],
    verdict="converged",
)
