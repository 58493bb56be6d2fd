"""The HTML report in headless Chromium, and the DOT file in Graphviz."""
import json
import os
import shutil
import subprocess

from routecap import CAPTURES, RECORDED, Case, ask, findings, run
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

MARKUP = '</script><img/src=x/onerror=alert(1)>"\'&amp;\\N'
TEXTBOOK = RECORDED / "ospf-textbook" / "links.pcapng"
READ_ROWS = """return [...document.querySelectorAll('#table tbody tr:not(.removed)')]
                   .map(row => [...row.cells].map(cell => cell.firstChild?.textContent ?? ''))"""


def start_browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", "window-size=1400,950",
                 "host-resolver-rules=MAP * ~NOTFOUND , EXCLUDE 127.0.0.1", *["no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Page(Case):
    @classmethod
    def setUpClass(cls):
        cls.browser = start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def open(self, *arguments):
        page = self.scratch / "report.html"
        done = run("report", *arguments, "-o", page)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.browser.get(page.as_uri())

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])
        events = (json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance"))
        requests = [e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"]
        self.assertEqual([url for url in requests if not url.startswith(("data:", "chrome:", self.scratch.as_uri()))], [])

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def node(self, router):
        return self.find(f'[data-router="{router}"] .shape')

    def time(self):
        return float(self.find("#timeline").get_attribute("aria-valuenow"))

    def go_to(self, seconds):
        self.find("#time").send_keys(Keys.CONTROL + "a" + Keys.NULL, str(seconds), Keys.ENTER)

    def assert_routes_are_the_analyzers(self, capture, router):
        (expected,) = ask("routes", "--at", f"{self.time() + 5e-7:.9f}", "--router", router, capture)["routers"]
        shown = {row[1]: row for row in self.browser.execute_script(READ_ROWS)}
        self.assertEqual({to: row[2] for to, row in shown.items()},
                         {route["destination"]: str(route["cost"]) for route in expected["routes"]})
        for route in expected["routes"]:
            hops = shown[route["destination"]][4]
            self.assertEqual(len(hops.split(", ")) if hops else 0, len(route["next_hops"]))
            for hop in route["next_hops"]:
                self.assertIn(hop["address"] or "", hops)
        return shown

    def test_routes_follow_the_timeline(self):
        for case, router in (("ospf-textbook", "10.255.0.1"), ("ospf-fault-deaf", "10.255.0.1"),
                             ("rip-count-to-infinity", "10.0.2.2")):
            with self.subTest(case=case):
                capture = RECORDED / case / "links.pcapng"
                self.open(capture)
                self.node(router).click()
                tables = [self.assert_routes_are_the_analyzers(capture, router)]
                timeline = self.find("#timeline")
                for share in (-0.3, 0.05):
                    before = self.time()
                    ActionChains(self.browser, duration=0).click_and_hold(timeline).move_by_offset(
                        int(share * timeline.size["width"]), 0).release().perform()
                    self.assertNotEqual(self.time(), before)
                    tables.append(self.assert_routes_are_the_analyzers(capture, router))
                    for _ in range(3):
                        before = self.time()
                        timeline.send_keys(Keys.ARROW_LEFT)
                        self.assertLess(self.time(), before)
                        tables.append(self.assert_routes_are_the_analyzers(capture, router))
                self.assertTrue(any(table != tables[0] for table in tables))

    def test_a_finding_leads_to_its_moment_and_its_router(self):
        capture = RECORDED / "ospf-fault-deaf" / "links.pcapng"
        answer = ask("verify", capture)
        self.open(capture)
        self.assertIn("NOT CONVERGED", self.find("#verdict").text)
        self.node("10.255.0.2").click()
        self.assertIn("behind", self.find("#panel p").text)
        self.node("10.255.0.1").click()
        self.assertIn("up to date", self.find("#panel p").text)
        self.find('[data-kind="lsdb-divergence"]').click()
        self.assertAlmostEqual(self.time(), findings(answer, "lsdb-divergence")[0]["start"] - answer["start"], 4)
        self.assertEqual(self.find("#panel h2").text, "10.255.0.2")

    def test_a_loop_shows_while_it_lasts_and_the_plot_climbs(self):
        self.open(RECORDED / "rip-count-to-infinity" / "links.pcapng")
        self.assertNotIn("in a loop", self.find("#census").text)
        self.find('[data-kind="routing-loop"]').click()
        self.assertEqual(self.find('[data-router="10.0.1.2"] .sign').text, "↻")
        steps = [line.get_attribute("d").count("V") for line in self.browser.find_elements(By.CSS_SELECTOR, "#plot .series")]
        self.assertGreaterEqual(sum(steps), 10)
        before = self.time()
        self.find("#play").click()
        WebDriverWait(self.browser, 30).until(lambda _: self.time() > before)

    def test_two_routers_give_the_path_and_one_its_tree(self):
        self.open(TEXTBOOK)
        truth = json.loads((TEXTBOOK.parent / "truth.json").read_text())
        self.go_to(round(truth["checkpoints"][0]["time"] - ask("verify", TEXTBOOK)["start"]))
        self.find("#search").send_keys("10.0.1.1", Keys.ENTER)
        self.find("#fit").click()
        self.find('[data-tab="tree"]').click()
        self.assertEqual({row[1][-1]: (row[2], row[3][-1]) for row in self.browser.execute_script(READ_ROWS)},
                         {"2": ("2", "1"), "3": ("3", "5"), "4": ("1", "1"), "5": ("2", "4"), "6": ("4", "5")})
        ActionChains(self.browser).key_down(Keys.SHIFT).click(self.node("10.255.0.6")).key_up(Keys.SHIFT).perform()
        self.assertEqual(self.find(".outcome").text, "delivered: 10.255.0.1 → 10.255.0.4 → 10.255.0.5 → 10.255.0.6")

    def test_the_distance_table_is_the_textbooks(self):
        capture = self.scratch / "table.pcapng"
        run("simulate", CAPTURES / "textbook" / "2-distance-table.txt", "-w", capture)
        self.open(capture)
        self.node("E").click()
        self.find('[data-tab="distances"]').click()
        self.assertEqual([row for row in self.browser.execute_script(READ_ROWS) if row[0] != "E"],
                         [["A", "1", "14", "5"], ["B", "7", "8", "5"], ["C", "6", "9", "4"], ["D", "4", "11", "2"]])

    def test_a_name_with_markup_stays_text(self):
        hosts = self.scratch / "hosts"
        hosts.write_text(f"10.255.0.1 {MARKUP}\n")
        self.open("--names", hosts, TEXTBOOK)
        self.node("10.255.0.1").click()
        self.assertIn(MARKUP, self.find("#panel h2").text)
        self.assertEqual(self.browser.find_elements(By.TAG_NAME, "img"), [])


class Files(Case):
    def test_graphviz_reads_the_topology_at_a_moment(self):
        hosts, graph = self.scratch / "hosts", self.scratch / "topology.dot"
        hosts.write_text(f"10.255.0.1 {MARKUP}\n")
        truth = json.loads((TEXTBOOK.parent / "truth.json").read_text())
        for checkpoint, costs in zip(truth["checkpoints"], ("1112223355", "112223355")):
            run("report", "--names", hosts, "--at", f"@{checkpoint['time']}", TEXTBOOK, "-o", graph)
            drawn = json.loads(subprocess.run(["dot", "-Tjson", graph], capture_output=True, check=True).stdout)
            self.assertEqual("".join(sorted(edge["label"] for edge in drawn["edges"])), costs)
            self.assertIn(MARKUP, [step.get("text") for node in drawn["objects"] for step in node["_ldraw_"]])

    def test_no_input_is_overwritten_and_a_failed_run_keeps_the_old_page(self):
        capture, page = self.scratch / "a.pcapng", self.scratch / "report.html"
        shutil.copy(TEXTBOOK, capture)
        self.assertIn("also an input", run("report", capture, "-o", capture).stderr)
        self.assertEqual(capture.read_bytes(), TEXTBOOK.read_bytes())
        page.write_text("old")
        self.assertEqual(run("report", "--router", "nobody", capture, "-o", page).returncode, 2)
        self.assertEqual(page.read_text(), "old")
        self.assertEqual(sorted(self.scratch.iterdir()), [capture, page])
