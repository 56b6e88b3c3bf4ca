"""Find the examples of a page, and run them as a reader would, but with satmap in this process."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ADDRESS = "http://127.0.0.1:8000"
EXCUSES = "needs the network", "reproduces a measured figure", "sets up the machine"

_BLOCK = re.compile(r"^(?:<!-- not run: ([^\n]*?) -->\n+)?( *)```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)
_REMOTE = re.compile(r"goes-(east|west)|s3://|\b(power|copernicus)[\"'\s]|tcp://|https://")
_SHELL_ONLY = re.compile(r"[|<>;&`]|\$\(")


@dataclass(frozen=True)
class Example:
    line: int
    language: str
    code: str
    excuse: str | None


def examples_of(page):
    text = page.read_text(encoding="utf-8")
    return [
        Example(text.count("\n", 0, found.start(4)), found[3], re.sub(f"(?m)^{found[2]}", "", found[4]), found[1])
        for found in _BLOCK.finditer(text)
        if found[3] in ("sh", "bash", "console", "python")
    ]


class Reader:
    """One who follows a page from the top, and so keeps its files, shell variables and Python names."""

    def __init__(self, satmap_cli, server):
        self._satmap, self._server = satmap_cli, server
        self._names = {"__name__": "__main__"}
        self._shell = ['curl() { command curl --fail-with-body --silent --show-error --noproxy "*" "$@"; }']

    def run(self, example):
        code = example.code.replace(ADDRESS, self._server)
        if example.language == "python":
            assert not re.search(r"goes-(east|west)|s3://|[\"'](power|copernicus)[\"']", code), "it needs the network"
            exec(compile(code, f"the example at line {example.line}", "exec"), self._names)
            return
        lines = code.replace("\\\n", " ").splitlines()
        if example.language == "console":
            lines = [line.removeprefix("$ ") for line in lines if line.startswith("$ ")]
        for line in lines:
            self._command(line.strip())

    def _command(self, line):
        bare = re.sub(r"(^|\s)#.*", "", re.sub(r"'[^']*'|\"[^\"]*\"", "''", line))
        if "satmap site " in line:
            assert all(f"--{name}" in line for name in ("source", "weather", "terrain")), f"needs the network: {line}"
        assert not _REMOTE.search(line + " "), f"needs the network: {line}"
        if re.fullmatch(r"(export )?\w+=\S*\s*", bare):
            self._shell.append(line)
        elif line.startswith("satmap ") and not _SHELL_ONLY.search(bare):
            arguments = self._bash(f"printf '%s\\0' {line}").split("\0")[1:-1]
            listens = arguments[0] in ("serve", "demo") and "--help" not in arguments
            outcome = self._satmap(*arguments, *["--host", "127.0.0.1", "--port", "0"] * listens)
            assert outcome.status == 0, f"{line}\n{outcome.err[-600:]}"
        elif bare.strip():
            assert not re.search(r"\b(serve|follow|make|pip|docker|dask|jupyter|uvicorn)\b", bare), (
                f"never ends: {line}"
            )
            self._bash(line)

    def _bash(self, line):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        command = ["bash", "-eo", "pipefail", "-c", "\n".join([*self._shell, line])]
        done = subprocess.run(command, capture_output=True, env=os.environ | {"PATH": path}, timeout=120)
        assert done.returncode == 0, f"{line}\n{(done.stdout[-600:] + done.stderr[-600:]).decode(errors='replace')}"
        return done.stdout.decode(errors="replace")
