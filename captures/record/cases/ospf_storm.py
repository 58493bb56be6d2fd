from captures.record.case import Case, Link, Router
from captures.record.steps import set_port, unnoted, wait

CASE = Case(
    about="A line. b's cost towards c changes every second for half a minute, and FRR is told not to hold its "
          "LSAs back.",
    protocol="ospfv2",
    routers=[Router("a"), Router("b", config=("timers throttle lsa all 0",)), Router("c", "bird")],
    links=[Link("a", "b"), Link("b", "c")],
    steps=[wait(20), *(step for cost in range(11, 36) for step in (unnoted(set_port("b-c", "b", cost=cost)), wait(1.1))),
           wait(20)],
    verdict="converged",
    findings={"lsa-storm": ["b"]},
)
