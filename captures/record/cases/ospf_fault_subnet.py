from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="A triangle. On their link, b has an address from another subnet than c.",
    protocol="ospfv2",
    routers=routers(frr="a b", bird="c"),
    links=[Link("a", "b"), Link("b", "c", at={"b": {"address": "10.0.9.1/24"}}), Link("c", "a")],
    steps=[wait(35)],
    findings={"subnet-mismatch": ["b", "c"]},
)
