from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="A line. b has area 1 as a stub area, and c as a normal one.",
    protocol="ospfv2",
    routers=[Router("a"), Router("b", areas={1: "stub"}), Router("c", "bird")],
    links=[Link("a", "b"), Link("b", "c", area=1)],
    steps=[wait(30)],
    findings={"area-mismatch": ["b", "c"]},
)
