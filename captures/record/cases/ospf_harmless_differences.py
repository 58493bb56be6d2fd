from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint

CASE = Case(
    about="Differences that stop nothing: MTUs that FRR is told to ignore, masks on a point-to-point link, and "
          "two subnets with their own areas and timers on one wire.",
    protocol="ospfv2",
    routers=routers(frr="a b c d"),
    links=[Link("a", "b", config=("ip ospf mtu-ignore",), at={"a": {"mtu": 1400}}),
           Link("b", "c", at={"b": {"address": "10.0.2.1/30"}}),
           Link("a", "b", "c", "d", name="wire",
                at={"c": {"address": "10.0.9.3/24", "area": 1, "hello": 3}, "d": {"address": "10.0.9.4/24", "area": 1, "hello": 3}})],
    steps=[checkpoint("started", after=30)],
    verdict="converged",
)
