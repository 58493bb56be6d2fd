"""Runs Wireshark's own programs, as an ordinary user who has installed the plugin."""
import os
import shutil
import subprocess
import unittest

from routecap import BUILD, Case

PLUGIN = BUILD / "dissector" / "routecap.so"
NOBODY = 65534
SEPARATOR = "\x1f"


@unittest.skipUnless(PLUGIN.exists(), "the plugin is not built, for want of Wireshark's SDK")
class PluginCase(Case):
    """The build and source trees may be closed to that user, so all that it reads is in `self.scratch`."""

    def setUp(self):
        super().setUp()
        self.scratch.chmod(0o777)
        self.addCleanup(os.umask, os.umask(0o022))
        for source in (PLUGIN, BUILD / "dissector" / "install_for_user.cmake"):
            shutil.copyfile(source, self.scratch / source.name)
        self.as_user("cmake", f"-DPLUGIN={self.scratch / PLUGIN.name}", "-P", "install_for_user.cmake")

    def as_user(self, *command, **options):
        """Root's Wireshark ignores personal plugins. A dissector's bug aborts the program."""
        if os.geteuid() == 0:
            options.update(user=NOBODY, group=NOBODY, extra_groups=[])
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.scratch), "LANG": "C.UTF-8",
                       "WIRESHARK_ABORT_ON_DISSECTOR_BUG": "1"}
        done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", timeout=120,
                              cwd=self.scratch, env=environment, **options)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done

    def readable(self, path):
        return path if path.parent == self.scratch else shutil.copyfile(path, self.scratch / path.name)

    def tshark(self, capture, *options):
        done = self.as_user("tshark", "-n", "-r", self.readable(capture), *options)
        self.assertEqual(done.stderr, "")
        return done.stdout

    def fields(self, capture, names, *options):
        """For each frame, {field: [values]} of those that it has."""
        names = ["frame.number", *names]
        lines = self.tshark(capture, "-Tfields", f"-Eaggregator={SEPARATOR}", *(f"-e{name}" for name in names), *options)
        rows = (line.split("\t") for line in lines.split("\n")[:-1])
        return {int(row[0]): {name: text.split(SEPARATOR) for name, text in zip(names[1:], row[1:]) if text} for row in rows}
