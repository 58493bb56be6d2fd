from captures.record.case import Case, Link, routers
from captures.record.steps import deafen, lose, mend, wait

CASE = Case(
    about="A ring. For a time b does not receive what c sends, which the tap sees; and what d sends to a is "
          "lost before the tap, so that only its own capture has it.",
    protocol="ospfv2",
    routers=routers(frr="a b d", bird="c"),
    links=[Link("a", "b"), Link("b", "c"), Link("c", "d"), Link("d", "a"), Link("a", "c")],
    steps=[wait(15), deafen("b-c", "b"), lose("d-a", "d"), wait(20), mend(), wait(15)],
    verdict="converged",
    findings={"one-way-link": ["b", "c"]},
    router_captures=True,
)
