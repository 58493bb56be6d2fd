from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint

CASE = Case(
    about="A line with another kind of authentication on each link: a password, keyed MD5, and HMAC with SHA-1,"
          " SHA-256, SHA-384 and SHA-512, the last with a key longer than its digest.",
    protocol="ospfv2",
    routers=routers(frr="a", bird="b c d"),
    links=[Link("a", "b", auth="text"), Link("a", "b", name="md5", auth="md5"), Link("b", "c", auth="sha1"),
           Link("b", "c", name="sha256", auth="sha256"), Link("c", "d", auth="sha384"),
           Link("c", "d", name="sha512", auth="sha512", key="labkey" * 12, key_id=2)],
    steps=[checkpoint("started")],
    verdict="converged",
)
