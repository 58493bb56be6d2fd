"""Records real FRR and BIRD routers: python3 -m captures.record [-o FOLDER] CASE..."""
import argparse
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

from .case import Case, RecordingError
from .recording import record

CASES = Path(__file__).parent / "cases"
TOOLS = ("unshare", "ip", "nft", "dumpcap", "tcpdump", "vtysh", "bird")
# The network, /run and every process end with the first process, however that ends.
ISOLATE = ("unshare", "--net", "--mount", "--uts", "--pid", "--fork", "--kill-child", "--mount-proc")


def case_file(name: str) -> Path:
    path = Path(name) if name.endswith(".py") else CASES / f"{name.replace('-', '_')}.py"
    if not path.is_file():
        raise RecordingError(f"{name}: no such case; see {CASES}")
    return path


def record_isolated(path: Path, output: Path) -> None:
    # This mounts over /run and makes interfaces, which must never happen on the host.
    if os.getpid() != 1 or subprocess.check_output(["ip", "-o", "link"]).count(b"\n") > 1:
        raise RecordingError("--isolated is for the recorder's own use, in new namespaces")
    case = runpy.run_path(str(path)).get("CASE")
    if not isinstance(case, Case):
        raise RecordingError(f"{path}: defines no CASE")
    record(case, output / path.stem.replace("_", "-"))


def record_each(paths: list[Path], output: Path) -> bool:
    missing = [tool for tool in TOOLS if not shutil.which(tool)]
    if missing:
        raise RecordingError(f"not installed: {', '.join(missing)}; see captures/README.md")
    if os.geteuid() != 0:
        raise RecordingError("FRR and network namespaces need root")
    command = [*ISOLATE, sys.executable, "-B", "-m", __package__, "--isolated", "-o", str(output)]
    return all([subprocess.run([*command, path], check=False).returncode == 0 for path in paths])


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m captures.record", description=__doc__)
    parser.add_argument("cases", nargs="+", metavar="CASE", help="a name in cases/, or a .py file")
    parser.add_argument("-o", "--output", type=Path, default=CASES.parents[1] / "recorded",
                        help="where each case's folder goes (default: captures/recorded)")
    parser.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    try:
        paths = [case_file(name) for name in options.cases]
        if not options.isolated:
            return 0 if record_each(paths, options.output) else 1
        record_isolated(paths[0], options.output)
    except RecordingError as error:
        print(f"record: {error}", file=sys.stderr)
        return 1
    return 0


sys.exit(main())
