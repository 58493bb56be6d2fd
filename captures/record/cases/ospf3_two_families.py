from captures.record.case import Case, Link, Router
from captures.record.steps import command, wait

IPV4_INSTANCE = ('protocol ospf v3 four { ipv4; area 0 { interface "eth*" { type ptp; cost 7; hello 2; dead 8; }; }; }',)

CASE = Case(
    about="A chain of BIRD routers, each with a second instance that carries IPv4 at a cost of 7 a link.",
    protocol="ospfv3",
    routers=[Router(name, "bird", preamble=IPV4_INSTANCE) for name in "abc"],
    links=[Link("a", "b", at={"a": {"address": "10.0.1.1/24"}, "b": {"address": "10.0.1.2/24"}}),
           Link("b", "c", at={"b": {"address": "10.0.2.1/24"}, "c": {"address": "10.0.2.2/24"}})],
    steps=[wait(25), command("a", "show route")],
    verdict="converged",
)
