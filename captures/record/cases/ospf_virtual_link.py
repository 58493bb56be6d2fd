from captures.record.case import Case, External, Link, Router
from captures.record.steps import checkpoint, set_port

CASE = Case(
    about="Area 2 hangs off area 1, and reaches the backbone over a virtual link. The transit path then "
          "changes.",
    protocol="ospfv2",
    routers=[Router("a", externals=(External("172.16.1.0/24", 7, 1),)), Router("b", virtual_links=((1, "d"),)),
             Router("c", "bird"), Router("d", virtual_links=((1, "b"),)), Router("e", "bird")],
    links=[Link("a", "b"), Link("b", "c", area=1, cost=3), Link("c", "d", area=1, cost=4),
           Link("b", "d", area=1, cost=20), Link("d", "e", area=2)],
    steps=[checkpoint("started", after=30), set_port("b-c", "b", cost=30), checkpoint("b-c costs more")],
    verdict="converged",
)
