from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="A triangle. On their broadcast link, b has a /25 where c has a /24.",
    protocol="ospfv2",
    routers=routers(frr="a b c"),
    links=[Link("a", "b"), Link("b", "c", network="broadcast", at={"b": {"address": "10.0.2.1/25"}}), Link("c", "a")],
    steps=[wait(35)],
    findings={"subnet-mismatch": ["b", "c"]},
)
