from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint

CASE = Case(
    about="Authentication trailers: HMAC-SHA-256 between FRR routers, and HMAC-SHA-1 and HMAC-SHA-512 between "
          "BIRD routers.",
    protocol="ospfv3",
    routers=routers(frr="a b", bird="c d"),
    links=[Link("a", "b", auth="sha256"), Link("b", "c"), Link("c", "d", auth="sha1"), Link("c", "d", name="sha512", auth="sha512")],
    steps=[checkpoint("started")],
    verdict="converged",
)
