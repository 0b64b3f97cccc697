#!/usr/bin/python3
"""Check that each folder of the library includes only itself and the folders below it."""

import argparse
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the top down. The wrappers of compat/ may include anything, and nothing includes them.
LAYERS = [
    "compat", "sober.hpp", "report", "experiment", "config", "evaluation", "index", "trace", "tables", "problems",
    "algorithms", "inference", "selection", "sampling", "model", "acquisition", "gp", "quadrature", "chem",
    "outputs", "space", "core",
]
# Each with the lowest layer that may use it.
FILE_FORMAT_LIBRARIES = {"yaml-cpp": "config", "nlohmann": "trace"}
PROGRAM_LIBRARIES = {"CLI", "spdlog"}
REGISTRY = ("algorithms", "registry.cpp")
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def method_of(parts: tuple[str, ...]) -> str | None:
    return parts[1] if parts[0] == "algorithms" and len(parts) > 2 else None


def broken_rule(library: Path, source: tuple[str, ...], header: str) -> str | None:
    """`source` is the including file's path within the library."""
    layer = source[0]
    origin, *rest = header.split("/")
    target = tuple(rest)
    if ".." in (origin, *target):
        return "name it from sober/"
    if origin in FILE_FORMAT_LIBRARIES and LAYERS.index(layer) > LAYERS.index(FILE_FORMAT_LIBRARIES[origin]):
        return f"that format stays out of the folders below {FILE_FORMAT_LIBRARIES[origin]}/"
    if origin in PROGRAM_LIBRARIES:
        return "arguments and printing belong to the program"
    if origin != "sober":
        return None
    if not library.joinpath(*target).is_file():
        return "the tree has no such header"
    if target[0] not in LAYERS[LAYERS.index(layer):]:
        return f"{target[0]} is not below {layer}"
    # Shared steps lie directly in algorithms/. If they could include a method, every method could through them.
    if layer == "algorithms" and source != REGISTRY and method_of(target) not in (None, method_of(source)):
        return f"only the registry may reach into the method {method_of(target)}/"
    return None


def includes(path: Path) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        if include := INCLUDE.match(line):
            yield number, include[1]


def violations(library: Path) -> Iterator[str]:
    for path in sorted(library.rglob("*.[ch]pp")):
        source = path.relative_to(library).parts
        if source[0] not in LAYERS:
            yield f"{path}: its folder is not among the layers in check_layers.py"
            continue
        for number, header in includes(path):
            if rule := broken_rule(library, source, header):
                yield f"{path}:{number}: includes {header}, but {rule}"


def outdated_includes(library: Path, folder: Path) -> Iterator[str]:
    for path in sorted(folder.rglob("*.[ch]pp")):
        if "released" in path.relative_to(folder).parts:
            continue
        for number, header in includes(path):
            name = header.removeprefix("sober/")
            if name != header and (name.startswith("compat/") or not (library / name).is_file()):
                yield f"{path}:{number}: includes {header}, which is only for programs of earlier releases"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="the folder lib/sober")
    parser.add_argument("users", type=Path, nargs="*", help="folders that must include only today's headers")
    arguments = parser.parse_args()
    for folder in [arguments.library, *arguments.users]:
        if not folder.is_dir():
            parser.error(f"there is no folder {folder}")
    found = list(violations(arguments.library))
    for folder in arguments.users:
        found += outdated_includes(arguments.library, folder)
    if found:
        sys.exit("\n".join(found))


if __name__ == "__main__":
    main()
