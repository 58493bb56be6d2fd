from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="Two routers on a LAN, both with priority 0: none is elected, so they stay in 2-Way.",
    protocol="ospfv2",
    routers=routers(frr="a", bird="b"),
    links=[Link("a", "b", network="broadcast", priority=0)],
    steps=[wait(45)],
    findings={"stuck-adjacency": ["a", "b"]},
)
