from captures.record.case import Case, External, Link, Router
from captures.record.steps import checkpoint

CASE = Case(
    about="Externals whose next hop is a third party on a LAN, so that they carry a forwarding address; two "
          "routers bring in the same type 2 prefix.",
    protocol="ospfv2",
    routers=[Router("a", externals=(External("172.16.1.0/24", 20, 2, "10.0.1.99"), External("172.16.2.0/24", 5, 1, "10.0.1.99"),
                                    External("172.16.3.0/24", 30, 2))),
             Router("b"), Router("c"), Router("d", "bird", externals=(External("172.16.3.0/24", 30, 2),)), Router("e")],
    links=[Link("a", "b", network="broadcast"), Link("b", "c", cost=4), Link("a", "c", cost=9), Link("c", "d"),
           Link("c", "e", area=1)],
    steps=[checkpoint("started", after=20)],
    verdict="converged",
)
