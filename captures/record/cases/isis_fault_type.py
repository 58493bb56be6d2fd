from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="b takes its link to c for a LAN, and c for point-to-point.",
    protocol="isis",
    routers=[Router(name, level="level-2-only") for name in "abc"],
    links=[Link("a", "b", config=("no isis hello padding",)),
           Link("b", "c", at={"b": {"network": "broadcast"}}, config=("no isis hello padding",))],
    steps=[wait(45)],
    findings={"network-type-mismatch": ["b", "c"]},
)
