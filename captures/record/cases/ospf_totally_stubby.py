from captures.record.case import Case, External, Link, Router
from captures.record.steps import checkpoint

CASE = Case(
    about="Two totally stubby areas: one behind two FRR border routers, one behind a BIRD one.",
    protocol="ospfv2",
    routers=[Router("a"), Router("b", "bird"), Router("c"), Router("d"),
             Router("e"), Router("f"), Router("g", externals=(External("172.16.1.0/24"),))],
    links=[Link("a", "b"), Link("a", "c"), Link("a", "d", area=1), Link("c", "e", area=1, cost=25), Link("d", "e", area=1),
           Link("b", "f", area=2), Link("g", "a")],
    areas={1: "totally-stubby", 2: "totally-stubby"},
    steps=[checkpoint("started", after=20)],
    verdict="converged",
)
