"""What `cmake --install` delivers works outside the checkout."""
import os
import subprocess

from routecap import BUILD, Case


class Install(Case):
    def output(self, *command, **environment):
        return subprocess.run(command, cwd=self.scratch, env={**os.environ, **environment}, text=True,
                              capture_output=True, check=True, timeout=120).stdout

    def test_installed_program_manual_completion_and_library(self):
        prefix = self.scratch / "usr"
        self.output("cmake", "--install", BUILD, "--prefix", prefix)
        program = prefix / "bin" / "routecap"
        self.assertIn("CONVERGED", self.output(program, prefix / "share/routecap/examples/ospf-textbook.pcapng"))

        manual = self.output("man", "--warnings", "-l", prefix / "share/man/man1/routecap.1.gz", LC_ALL="C")
        for option in ("--against ROUTER=FILE", "--without-link", "--junit"):
            self.assertIn(option, manual)

        def complete(*words):
            script = f"""source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD={len(words)}
                         _routecap "$1" "${{@: -1}}" "${{@: -2:1}}"; echo "${{COMPREPLY[@]}}" """
            completion = prefix / "share/bash-completion/completions/routecap"
            return self.output("bash", "-c", script, "bash", completion, program, *words).split()

        self.assertEqual(complete("di"), ["distances", "diff"])
        self.assertEqual(complete("routes", "--without-l"), ["--without-link"])

        (config,) = prefix.rglob("lsdv.pc")
        flags = self.output("pkgconf", "--cflags", "--libs", "lsdv", PKG_CONFIG_PATH=str(config.parent)).split()
        self.output("cc", prefix / "share/doc/routecap/examples/lsdv-example.c", *flags, "-o", "example")
        self.assertTrue(self.output("./example", LD_LIBRARY_PATH=str(config.parent.parent)))
        self.assertTrue((prefix / "include/lsdv/lsdv.proto").exists())
