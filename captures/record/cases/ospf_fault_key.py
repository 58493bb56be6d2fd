from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="A triangle. b and c both use MD5 with key ID 1, but b has another secret.",
    protocol="ospfv2",
    routers=routers(frr="a b", bird="c"),
    links=[Link("a", "b"), Link("b", "c", auth="md5", at={"b": {"key": "otherkey"}}), Link("c", "a")],
    steps=[wait(35)],
    findings={"auth-mismatch": ["b", "c"]},
)
