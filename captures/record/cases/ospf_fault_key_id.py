from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="A triangle. b and c both use MD5 with the same secret, but under other key IDs.",
    protocol="ospfv2",
    routers=routers(frr="a b c"),
    links=[Link("a", "b"), Link("b", "c", auth="md5", at={"b": {"key_id": 2}}), Link("c", "a")],
    steps=[wait(35)],
    findings={"auth-mismatch": ["b", "c"]},
)
