from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="A triangle. Towards c, which treats the link as point-to-point, BIRD on b treats it as broadcast.",
    protocol="ospfv2",
    routers=routers(frr="a", bird="b c"),
    links=[Link("a", "b"), Link("b", "c", at={"b": {"network": "broadcast"}}), Link("c", "a")],
    steps=[wait(45)],
    findings={"network-type-mismatch": ["b", "c"]},
)
