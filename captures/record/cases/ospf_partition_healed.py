from captures.record.case import Case, External, Link, Router
from captures.record.steps import crash, down, up, wait

CASE = Case(
    about="A line of four, whose middle link fails for half a minute. Then the last router crashes. Its two "
          "ends announce the same external.",
    protocol="ospfv2",
    routers=[Router("a", externals=(External("172.16.1.0/24"),)), Router("b"), Router("c", "bird"),
             Router("d", externals=(External("172.16.1.0/24"),))],
    links=[Link("a", "b"), Link("b", "c"), Link("c", "d")],
    steps=[wait(20), down("b-c"), wait(30), up("b-c"), wait(25), crash("d"), wait(30)],
    verdict="converged",
    findings={"partition": ["b", "c"], "stale-lsa": ["d"]},
)
