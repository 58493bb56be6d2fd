from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="On their LAN, b and c are in different subnets. FRR makes them neighbours all the same.",
    protocol="isis",
    routers=[Router(name, level="level-2-only") for name in "abc"],
    links=[Link("a", "b", config=("no isis hello padding",)),
           Link("b", "c", network="broadcast", at={"c": {"address": "10.0.9.2/24"}}, config=("no isis hello padding",))],
    steps=[wait(45)],
    verdict="converged",
)
