from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="A ring in which b and d, which are not neighbours, have the same router ID.",
    protocol="ospfv3",
    routers=[Router("a"), Router("b"), Router("c"), Router("d", id="10.255.0.2")],
    links=[Link("a", "b"), Link("b", "c"), Link("c", "d"), Link("d", "a")],
    steps=[wait(40)],
    findings={"duplicate-router-id": ["b"]},
)
