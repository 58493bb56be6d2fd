"""The manual is true: its console blocks run and print what they show, and its options and links exist."""
import functools
import os
import re
import subprocess

from routecap import BUILD, CAPTURES, ROOT, Case, run

PAGES = [ROOT / "README.md", CAPTURES / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text().replace("\\\n", ""), re.M | re.S)


@functools.cache
def options_of(command):
    return set(re.findall(r"(?<![\w-])--?[a-z][a-z0-9-]*", run(command, "--help").stdout)) | {"--help"}


class Docs(Case):
    def assert_shows(self, printed, shown, command):
        lines = iter(line.rstrip() for line in printed.splitlines())
        for line in shown.splitlines():
            if line.strip() not in ("", "..."):
                pattern = ".*".join(map(re.escape, line.rstrip().split("...")))
                self.assertTrue(any(re.fullmatch(pattern, actual) for actual in lines),
                                f"$ {command}\ndoes not print: {line}\nbut:\n{printed}")

    def test_console_blocks(self):
        environment = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}
        commands = 0
        for number, page in enumerate(PAGES):
            folder = self.scratch / str(number)
            folder.mkdir()
            (folder / "captures").symlink_to(CAPTURES)
            (folder / "build").symlink_to(BUILD)
            for entry in (e for block in blocks(page, "console") for e in re.split(r"^\$ ", block, flags=re.M)[1:]):
                command, _, shown = entry.partition("\n")
                commands += 1
                with self.subTest(page=page.name, command=command):
                    done = subprocess.run(["bash", "-c", command], cwd=folder, env=environment, text=True,
                                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=240)
                    self.assertIn(done.returncode, (0, 1, 2, 3) if shown.strip() else (0,), done.stdout)
                    self.assert_shows(done.stdout, shown, command)
        self.assertGreater(commands, 10)

    def test_options_in_shell_blocks_exist(self):
        for page in PAGES:
            for block in blocks(page, "sh"):
                unquoted = re.sub(r"'[^']*'|\"[^\"]*\"|#.*", "", block)
                for command, rest in re.findall(r"\broutecap ([a-z]+) ([^|&;\n]*)", unquoted):
                    with self.subTest(page=page.name, command=command):
                        self.assertLessEqual(set(re.findall(r"(?<!\S)--?[a-z][a-z0-9-]*", rest)), options_of(command))

    def test_links_lead_somewhere_and_the_readme_lists_every_page(self):
        for page in PAGES:
            for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
        for page in PAGES[1:]:
            self.assertIn(f"]({page.relative_to(ROOT)})", PAGES[0].read_text())
