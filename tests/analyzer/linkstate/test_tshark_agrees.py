"""The IS-IS LSPs and OSPFv3 LSAs in the recordings, as routecap and as tshark read them."""
import ipaddress
import re
import subprocess
import unittest
from xml.etree import ElementTree

from routecap import RECORDED, ask

PREFIX = re.compile(r"([0-9a-f:.]+/\d+) cost (\d+)")
LINK = re.compile(r"(?:^|, )[^ /,]+ cost (\d+)")
LINK_LSA = 0x0008
MAX_AGE = 3600


def packets(capture, display_filter):
    return ElementTree.fromstring(subprocess.run(["tshark", "-n", "-r", capture, "-Y", display_filter, "-T", "pdml"],
                                                 capture_output=True, check=True).stdout)


def values(tree, *endings, attribute="show"):
    return [field.get(attribute) for field in tree.iter("field") if field.get("name").endswith(endings)]


def numbers(tree, *endings):
    return [int(value, 0) for value in values(tree, *endings)]


def prefixes(addresses, lengths, costs):
    return {(str(ipaddress.ip_network(f"{address}/{length}", strict=False)), cost)
            for address, length, cost in zip(addresses, lengths, costs, strict=True)}


def lsps(capture):
    """For each LSP sent: what names it, its sequence number, whether it is a purge, and its content."""
    for lsp in packets(capture, "isis.lsp"):
        (name,), (kind,) = values(lsp, "lsp.lsp_id"), numbers(lsp, "isis.type")
        reached = set()
        for tlv, address in (("ext_ip_reachability", "ipv4_prefix"), ("ipv6_reachability", "ipv6_prefix")):
            reached |= prefixes(values(lsp, f"{tlv}.{address}"), values(lsp, f"{tlv}.prefix_length"),
                                numbers(lsp, f"{tlv}.metric"))
        narrow = [shown.split()[-1] for shown in values(lsp, ".ip_reachability.ipv4_prefix", attribute="showname")]
        reached |= set(zip(narrow, numbers(lsp, ".ip_reachability.default_metric"), strict=True))
        links = numbers(lsp, "ext_is_reachability.metric", "eis_neighbors.default_metric")
        yield (("L1" if kind == 18 else "L2", 0, name, name[:14]), numbers(lsp, "lsp.sequence_number")[0],
               numbers(lsp, "lsp.remaining_life") == [0], (sorted(links) if name[15:17] == "00" else [], reached))


def lsas(capture):
    for packet in packets(capture, "ospf.version == 3 && ospf.msg == 4"):
        for lsa in (field for field in packet.iter("field") if field.get("show", "").startswith("LSA-type")):
            (kind,), metrics = numbers(lsa, "ospf.v3.lsa"), numbers(lsa, "ospf.metric")
            addresses = [] if kind == LINK_LSA else values(lsa, "address_prefix.ipv6")
            content = ([], prefixes(addresses, values(lsa, "prefix_length"), metrics)) if addresses else (sorted(metrics), set())
            area = None if kind & 0x4000 else values(packet, "ospf.area_id")[0]
            yield ((area, kind, *values(lsa, "ospf.link_state_id", "ospf.advrouter")), numbers(lsa, "lsa.seqnum")[0],
                   numbers(lsa, "lsa.age")[0] >= MAX_AGE, content)


def ours(capture):
    """The content of each instance that some router holds at the end, if the capture has its body."""
    return {((e["area"], e["type"], e["id"], e["origin"]), e["sequence"]):
            (sorted(map(int, LINK.findall(e["content"]))), {(to, int(cost)) for to, cost in PREFIX.findall(e["content"])})
            for router in ask("lsdb", capture)["routers"] for e in router["lsdb"] if "only its header" not in e["content"]}


class TsharkAgrees(unittest.TestCase):
    def compare(self, capture, read):
        theirs, newest = {}, {}
        for name, sequence, flushed, content in read(capture):
            newest[name] = max(newest.get(name, (0, False)), (sequence, flushed))
            if not flushed:
                theirs[name, sequence] = content
        held = ours(capture)
        self.assertTrue(held)
        self.assertEqual(held, {instance: theirs.get(instance) for instance in held})
        self.assertLessEqual({(name, sequence) for name, (sequence, flushed) in newest.items() if not flushed}, set(held))

    def test_isis(self):
        for case in ("isis-levels", "isis-lan", "isis-attached", "isis-topologies", "isis-fault-large-lsp"):
            with self.subTest(case):
                self.compare(RECORDED / case / "links.pcapng", lsps)

    def test_ospf3(self):
        for case in ("ospf3-areas", "ospf3-lan", "ospf3-nssa", "ospf3-virtual-link"):
            with self.subTest(case):
                self.compare(RECORDED / case / "links.pcapng", lsas)
