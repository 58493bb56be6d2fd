from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="A line in which the neighbours b and c have the same router ID.",
    protocol="ospfv2",
    routers=[Router("a"), Router("b"), Router("c", "bird", id="10.255.0.2")],
    links=[Link("a", "b"), Link("b", "c")],
    steps=[wait(30)],
    findings={"duplicate-router-id": ["b"]},
)
