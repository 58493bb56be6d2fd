from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="A triangle. Towards c, b has an MTU of 1400 where its neighbour has 1500.",
    protocol="ospfv3",
    routers=routers(frr="a b", bird="c"),
    links=[Link("a", "b"), Link("b", "c", at={"b": {"mtu": 1400}}), Link("c", "a")],
    steps=[wait(35)],
    findings={"mtu-mismatch": ["b", "c"]},
)
