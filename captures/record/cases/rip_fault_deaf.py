from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint, deafen

CASE = Case(
    about="b's updates pass the tap and no longer reach c, which times out all that it learnt from b.",
    protocol="rip",
    routers=routers(frr="a b c", bird="d"),
    links=[Link("a", "b"), Link("b", "c"), Link("c", "d")],
    steps=[checkpoint("started", after=25), deafen("b-c", "c"), checkpoint("timed out", after=70)],
    verdict="not-converged",
    findings={"bellman-ford-violation": ["c"]},
)
