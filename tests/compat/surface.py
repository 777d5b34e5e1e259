"""Lists the flags, JSON fields and Python names of an installation, one to a line.

python tests/compat/surface.py PROGRAM tests/compat/released.txt   # fails if one has gone
python tests/compat/surface.py PROGRAM > tests/compat/released.txt # at a release
"""

from __future__ import annotations

import inspect
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import twinframe
from twinframe._settings import Settings

SMALL = "--size 32x24"
RUNS = [
    f"render {SMALL} --backend cpu -o a.png",
    f"render {SMALL} --backend cpu --exposure 1 --ortho 4 -o b.png",
    f"render {SMALL} --backend cpu --pass id --stereo side-by-side -o id.npy",
    f"render {SMALL} --backend cpu robot.toml --turntable 2 --time 0 -o {{frame}}.png",
    f"render {SMALL} --backend cpu robot.toml missing.glb -o batch/{{name}}.png",
    f"compare {SMALL} --against trace --samples 1 --pixel 16,12",
    "diff a.png b.png",
    f"bench {SMALL} --backend cpu --frames 1",
    "info robot.toml",
    "devices",
    "devices --check",
    "image a.png -o a.jpg",
    "color #336699 #336698 --from srgb --to lab",
    "color 2700K --from spectrum --to xyy",
]


def flags(program: str) -> Iterator[str]:
    def help_of(*command: str) -> str:
        return subprocess.check_output([program, *command, "-h"], text=True)

    for command in re.findall(r"^  ([a-z]+)  ", help_of(), re.M):
        text = "" if command == "help" else help_of(command)
        for short, flag, value, rest in re.findall(r"^ +(-\w)?,? ?(--[\w-]+)( <)?(.*)", text, re.M):
            yield f"flag {command} {flag}{' VALUE' if value else ''}"
            if short:
                yield f"flag {command} {short}"
            rest = rest.replace("<BOOL>", "[possible values: true, false]")
            for listed in re.findall(r"\[possible values: (.*?)\]", rest):
                yield from (f"flag {command} {flag} {choice}" for choice in listed.split(", "))


def fields(path: str, value: object) -> Iterator[str]:
    if isinstance(value, dict):
        for key, member in value.items():
            yield from fields(f"{path}.{'*' if key.isdigit() else key}", member)
    elif isinstance(value, list):
        yield f"{path} list"
        for member in value:
            yield from fields(f"{path}[]", member)
    else:
        kinds = {str: " string", bool: " boolean", int: " number", float: " number"}
        yield path
        yield path + kinds.get(type(value), "")


def json_fields(program: str) -> Iterator[str]:
    robot = (Path(__file__).parents[2] / "examples/robot.toml").read_text()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "robot.toml").write_text(robot)
        for run in RUNS:
            done = subprocess.run(
                [program, *run.split(), "--json"], cwd=folder, capture_output=True
            )
            yield from fields(f"json {run.split()[0]} ", json.loads(done.stdout))


def python_names() -> Iterator[str]:
    for name in twinframe.__all__:
        yield f"python {name}"
        kind = getattr(twinframe, name)
        for member in vars(kind):
            if member[0] == "_" and not (member[-2:] == "__" and callable(getattr(kind, member))):
                continue
            yield f"python {name}.{member}"
            if inspect.isroutine(method := getattr(kind, member)):
                for place, it in enumerate(inspect.signature(method).parameters.values()):
                    yield f"python {name}.{member}({it.name})"
                    if it.kind is it.POSITIONAL_OR_KEYWORD:
                        yield f"python {name}.{member}({it.name}) at {place}"
                    if it.default is not it.empty:
                        yield f"python {name}.{member}({it.name}) is optional"
    yield from (f"python keyword {keyword}" for keyword in Settings.__annotations__)


def main() -> None:
    program = str(Path(sys.argv[1]).resolve())
    lines = {*flags(program), *json_fields(program), *python_names()}
    if len(sys.argv) == 2:
        print("\n".join(sorted(lines)))
    elif gone := sorted(set(Path(sys.argv[2]).read_text().splitlines()) - lines):
        sys.exit("these were released, and are gone:\n" + "\n".join(gone))
    else:
        print("every released flag, JSON field and Python name is there")


if __name__ == "__main__":
    main()
