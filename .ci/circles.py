"""Fails if Rust modules import each other in a circle, a module and its children included.

Cargo forbids circles between crates, but not within one. A name counts as imported from the file that
defines it, so re-exports are followed and are no imports themselves. Tests are left out.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]

USE = re.compile(r"^\s*(pub(?:\([^)]*\))? )?use ([^;]+);", re.MULTILINE)
PATH = re.compile(r"(?<![\w:])\w+(?:::\w+)+")
NOT_CODE = re.compile(r"""//[^\n]*|"(?:\\.|[^"\\])*"|'\\?"'""", re.DOTALL)
TESTS = re.compile(r"^#\[cfg\(test\)\]\n(?:pub\S* )?mod \w+ \{.*?^\}", re.MULTILINE | re.DOTALL)
# In a module within a file, `super` is that file.
INNER_USE = re.compile(r"^ +use super::[^;]+;", re.MULTILINE)


def expand(tree: str) -> Iterator[tuple[str, Module]]:
    """Each path of a `use` tree, with the name that it gets."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        items = [group[1] + item.strip() for item in group[2].split(",") if item.strip()]
        tree = tree[: group.start()] + ",".join(items) + tree[group.end() :]
    for item in tree.split(","):
        path, _, alias = item.strip().removesuffix("::self").partition(" as ")
        yield alias or path.rpartition("::")[2], tuple(path.split("::"))


class Crate:
    def __init__(self, source: Path) -> None:
        self.code: dict[Module, str] = {}
        for file in sorted(source.rglob("*.rs")):
            module = file.relative_to(source).with_suffix("").parts
            module = module[:-1] if module[-1] == "mod" or module in [("lib",), ("main",)] else module
            if "tests" not in module:
                code = NOT_CODE.sub("", file.read_text(encoding="utf-8"))
                self.code[module] = INNER_USE.sub("", TESTS.sub("", code))
        self.names = {
            module: {name: path for _, tree in USE.findall(code) for name, path in expand(tree) if name}
            for module, code in self.code.items()
        }

    def home(self, module: Module, path: Module) -> Module | None:
        """The module that defines what `path` names in `module`, if it is of this crate."""
        for index, name in enumerate(path):
            imported = self.names[module].get(name)
            if name in ("crate", "super"):
                module = () if name == "crate" else module[:-1]
            elif (*module, name) in self.code:
                module = (*module, name)
            elif re.search(rf"\bmod {re.escape(name)};", self.code[module]):
                return None  # Its file lies elsewhere.
            elif imported and imported[0] != name:
                return self.home(module, imported + path[index + 1 :])
            elif name != "self":
                return module if index else None
        return module

    def imports(self, module: Module) -> set[Module]:
        code = self.code[module]
        paths = [path for public, tree in USE.findall(code) if not public for _, path in expand(tree)]
        body = USE.sub("", code)
        paths += [tuple(path.split("::")) for path in PATH.findall(body)]
        paths += [(name,) for name in set(re.findall(r"\b[A-Z]\w*", body)) & self.names[module].keys()]
        return {home for path in paths if (home := self.home(module, path)) is not None} - {module}

    def circles(self) -> Iterator[list[Module]]:
        """An import between two folders counts for the folders as wholes."""
        graphs: dict[Module, TopologicalSorter[Module]] = {}
        for module in self.code:
            for other in sorted(self.imports(module)):
                depth = next(
                    (n for n in range(len(module)) if module[: n + 1] != other[: n + 1]), len(module)
                )
                graphs.setdefault(module[:depth], TopologicalSorter()).add(
                    other[: depth + 1], module[: depth + 1]
                )
        for graph in graphs.values():
            try:
                graph.prepare()
            except CycleError as error:
                yield error.args[1]


def main() -> int:
    root = Path(__file__).parents[1]
    circles = 0
    for source in [root / "src", root / "xtask/src", *sorted(root.glob("crates/*/src"))]:
        for circle in Crate(source).circles():
            circles += 1
            print(
                f"{source.relative_to(root)}:", " -> ".join("::".join(module) or "crate" for module in circle)
            )
    return 1 if circles else 0


if __name__ == "__main__":
    sys.exit(main())
