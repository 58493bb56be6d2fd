from captures.record.case import Case, Link, routers
from captures.record.steps import wait

CASE = Case(
    about="Five routers on a LAN. d has other timers than the rest, and e a smaller MTU.",
    protocol="ospfv2",
    routers=routers(frr="a c d", bird="b e"),
    links=[Link("a", "b", "c", "d", "e", name="lan",
                at={"a": {"priority": 9}, "b": {"priority": 5}, "d": {"dead": 12}, "e": {"mtu": 1400}})],
    steps=[wait(45)],
    findings={"timer-mismatch": ["d"], "mtu-mismatch": ["a", "e"]},
)
