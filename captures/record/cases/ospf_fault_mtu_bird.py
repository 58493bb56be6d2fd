from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="A triangle of BIRD routers. Towards c, b has an MTU of 9000 where its neighbour has 1500.",
    protocol="ospfv2",
    routers=routers(bird="a b c"),
    links=[Link("a", "b"), Link("b", "c", at={"b": {"mtu": 9000}}), Link("c", "a")],
    steps=[wait(35)],
    findings={"mtu-mismatch": ["b", "c"]},
    one_link="b-c",
)
