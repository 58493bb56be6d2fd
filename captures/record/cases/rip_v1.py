from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint

CASE = Case(
    about="RIPv1 on FRR. It carries no masks, so the loopbacks are learnt as host routes.",
    protocol="rip",
    routers=routers(frr="a b c d"),
    links=[Link("a", "b", rip_version=1), Link("b", "c", rip_version=1), Link("b", "d", rip_version=1)],
    steps=[checkpoint("started")],
    verdict="converged",
)
