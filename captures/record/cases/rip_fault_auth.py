from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="On a-b only a authenticates; on b-c the passwords differ; on c-d the MD5 keys do.",
    protocol="rip",
    routers=routers(frr="a b c", bird="d e"),
    links=[Link("a", "b", at={"a": {"auth": "md5"}}), Link("b", "c", auth="text", at={"c": {"key": "other"}}),
           Link("c", "d", auth="md5", at={"d": {"key": "other"}}), Link("d", "e")],
    steps=[wait(45)],
    verdict="not-converged",
    findings={"auth-mismatch": ["a", "b"]},
)
