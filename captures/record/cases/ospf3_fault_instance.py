from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="A triangle. Towards c, b uses instance ID 5 where its neighbour uses 0.",
    protocol="ospfv3",
    routers=routers(frr="a b", bird="c"),
    links=[Link("a", "b"), Link("b", "c", at={"b": {"config": ("ipv6 ospf6 instance-id 5",)}}), Link("c", "a")],
    steps=[wait(35)],
    findings={"instance-mismatch": ["b", "c"]},
)
