from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint

CASE = Case(
    about="RIPv2 with keyed MD5 between FRR and BIRD, HMAC-SHA-256 between two BIRDs, and a cleartext password.",
    protocol="rip",
    routers=routers(frr="a d", bird="b c"),
    links=[Link("a", "b", auth="md5"), Link("b", "c", auth="sha256"), Link("c", "d", auth="text")],
    steps=[checkpoint("started")],
    verdict="converged",
)
