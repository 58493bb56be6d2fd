from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="Towards c, b wants HMAC-MD5, and c has no password. a and b share one.",
    protocol="isis",
    routers=[Router(name, level="level-2-only") for name in "abc"],
    links=[Link("a", "b", auth="md5", config=("no isis hello padding",)),
           Link("b", "c", at={"b": {"auth": "md5"}}, config=("no isis hello padding",))],
    steps=[wait(45)],
    findings={"auth-mismatch": ["b", "c"]},
)
