from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint, lose, mend, wait, withdraw

CASE = Case(
    about="No split horizon. a withdraws its prefix while b's updates to c are being lost. b then counts with "
          "both a and c, whose offers tie.",
    protocol="rip",
    routers=routers(frr="a d", bird="b c"),
    links=[Link(*ends, horizon="none") for ends in ("ab", "bc", "ad")],
    steps=[checkpoint("started", after=18), lose("b-c", "b"), withdraw("a"), wait(9), mend(),
           checkpoint("withdrawn", after=75)],
    verdict="converged",
    findings={"count-to-infinity": ["b", "c"], "routing-loop": ["b", "c"]},
)
