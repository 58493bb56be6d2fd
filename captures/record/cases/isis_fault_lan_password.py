from captures.record.case import Case, Link, Router
from captures.record.steps import wait

CASE = Case(
    about="On a LAN, c alone has a domain password, so it drops the LSPs and CSNPs of its neighbours.",
    protocol="isis",
    routers=[Router("a", level="level-2-only"), Router("b", level="level-2-only"),
             Router("c", level="level-2-only", config=("domain-password md5 labkey",))],
    links=[Link("a", "b", "c", name="lan", at={"a": {"priority": 100}}, config=("no isis hello padding",))],
    steps=[wait(80)],
    verdict="not-converged",
    findings={"lsdb-divergence": ["c"]},
)
