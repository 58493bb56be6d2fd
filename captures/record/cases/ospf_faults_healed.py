from captures.record.case import Case, Link, routers
from captures.record.steps import set_port, wait

CASE = Case(
    about="A ring that starts with an MTU, a timer, an area and a password mismatch, which are then put right.",
    protocol="ospfv2",
    routers=routers(frr="a b d", bird="c"),
    links=[Link("a", "b", at={"a": {"mtu": 1400}}), Link("b", "c", at={"c": {"hello": 3}}),
           Link("c", "d", at={"d": {"area": 5}}), Link("d", "a", auth="text", at={"d": {"key": "hunter2"}})],
    steps=[wait(25), set_port("a-b", "a", mtu=1500), set_port("b-c", "c", hello=2), set_port("c-d", "d", area=0),
           set_port("d-a", "d", key="labkey"), wait(35)],
    verdict="converged",
    findings={"mtu-mismatch": ["a", "b"], "timer-mismatch": ["b", "c"], "area-mismatch": ["c", "d"],
              "auth-mismatch": ["a", "d"]},
)
