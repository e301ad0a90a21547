"""Fails if the modules of an engine's crate, or those of `src/decode`, import each other in a circle."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]


def expand(tree: str) -> Iterator[list[str]]:
    """The paths in the tree of a `use`, such as `a::{b, c::{d, e}}`."""
    inner = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if not inner:
        yield from (path.split("::") for path in tree.split(",") if path)
        return
    paths = ",".join(inner[1] + item for item in inner[2].split(",") if item)
    yield from expand(tree[: inner.start()] + paths + tree[inner.end() :])


def imports(module: Module, text: str, modules: set[Module]) -> Iterator[Module]:
    """The modules that one names, outside its comments, its tests and its macros' bodies."""
    text = re.sub(r"//.*", "", text.split("#[cfg(test)]\nmod tests {")[0])
    trees = [re.sub(r"\s+as\s+\w+|\s", "", tree) for tree in re.findall(r"\buse\s([^;]+);", text)]
    trees += re.findall(r"(?<![$\w])(?:crate|super)(?:::\w+)+(?![\w:])", text)
    for path in (path for tree in trees for path in expand(tree)):
        start = {"crate": (), "super": module[:-1], "self": module}.get(path[0], (*module, path[0]))
        if start not in modules:
            continue
        target = (*start, *path[1:])
        while target not in modules:
            target = target[:-1]
        if target != module and path[-1] != "*":
            yield target


def main() -> None:
    for source in [*sorted(Path("crates").glob("*/src")), Path("src/decode")]:
        texts = {}
        for file in source.rglob("*.rs"):
            parts = file.relative_to(source).with_suffix("").parts
            module = parts[:-1] if parts[-1] in ("lib", "mod") else parts
            texts[module if source.name == "src" else (source.name, *module)] = file.read_text()
        graph = {module: set(imports(module, text, set(texts))) for module, text in texts.items()}
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            circle = " <- ".join("::".join(module) or "lib" for module in error.args[1])
            sys.exit(f"error: modules of {source} import each other in a circle: {circle}")


if __name__ == "__main__":
    main()
