from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="A line of BIRD routers, whose ends have the same router ID.",
    protocol="ospfv2",
    routers=[Router("a", "bird"), Router("b", "bird"), Router("c", "bird"), Router("d", "bird", id="10.255.0.1")],
    links=[Link("a", "b"), Link("b", "c"), Link("c", "d")],
    steps=[wait(50)],
    findings={"duplicate-router-id": ["a"]},
    one_link="b-c",
)
