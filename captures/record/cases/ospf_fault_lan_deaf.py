from captures.record.case import Case, Link, routers
from captures.record.steps import deafen, wait

CASE = Case(
    about="Four routers on a LAN. After a healthy start, b no longer receives anything, and elects itself.",
    protocol="ospfv2",
    routers=routers(frr="a b d", bird="c"),
    links=[Link("a", "b", "c", "d", name="lan")],
    steps=[wait(22), deafen("lan", "b"), wait(40)],
    findings={"one-way-link": ["b"]},
)
