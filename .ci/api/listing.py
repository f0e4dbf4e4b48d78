"""A crate's public API, from rustdoc's JSON, as one line for each thing that a user may rely on.

An addition that breaks users changes a line too: a closed struct or enum lists all its members, and a
trait its required ones. Types are named by crate and name, so they can move between private modules.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

LIFETIME = re.compile(r"'(?!static)\w+(, )?")
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}


def tagged(value: Any) -> tuple[str, Any]:
    """The name and content of a Rust enum's variant."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def listed(parts: Iterable[str], brackets: str) -> str:
    text = ", ".join(parts)
    return brackets[0] + text + brackets[1] if text or brackets != "<>" else ""


class Listing:
    def __init__(self, rustdoc: Any) -> None:
        self.rustdoc = rustdoc

    def lines(self, name: str) -> Iterator[str]:
        return self.item(name, self.get(self.rustdoc["root"]))

    def get(self, number: int) -> Any:
        return self.rustdoc["index"].get(str(number))

    def name(self, number: int) -> str:
        crate, *_, name = self.rustdoc["paths"][str(number)]["path"]
        return str(name) if crate in ("std", "core", "alloc") else f"{crate}::{name}"

    def text(self, value: Any) -> str:
        """A type, a bound or a generic parameter."""
        match value:
            case None:
                return ""
            case str():
                return value
            case list():
                return " + ".join(map(self.text, value))
            case {"id": number, "args": arguments}:
                known = str(number) in self.rustdoc["paths"]
                return (self.name(number) if known else str(value["path"])) + self.text(arguments)
            case {"angle_bracketed": {"args": arguments, "constraints": constraints}}:
                return listed(map(self.text, arguments + constraints), "<>")
            case {"parenthesized": {"inputs": inputs, "output": output}}:
                return f"{listed(map(self.text, inputs), '()')} -> {self.text(output) or '()'}"
            case {"borrowed_ref": {"lifetime": lifetime, "is_mutable": mutable, "type": inner}}:
                return f"&{lifetime + ' ' if lifetime else ''}{'mut ' * mutable}{self.text(inner)}"
            case {"tuple": members}:
                return listed(map(self.text, members), "()")
            case {"slice": inner}:
                return f"[{self.text(inner)}]"
            case {"array": {"type": inner, "len": length}}:
                return f"[{self.text(inner)}; {length}]"
            case {"impl_trait": bounds}:
                return f"impl {self.text(bounds)}"
            case {"dyn_trait": inner}:
                return f"dyn {self.text(inner)}"
            case {"params": parameters, "where_predicates": predicates}:
                # An `impl Trait` argument shows where it is used.
                named = [p for p in parameters if not tagged(p["kind"])[1].get("is_synthetic")]
                return listed(map(self.text, named + predicates), "<>")
            case dict():
                parts = (self.text(part) for part in value.values() if part and part not in (True, "none"))
                return " ".join(filter(None, parts))
        return str(value)

    def item(self, path: str, item: Any) -> Iterator[str]:
        kind, inner = tagged(item["inner"])
        is_closed = "non_exhaustive" not in json.dumps(item["attrs"])
        members: list[Any] = []
        if kind == "module":
            for child in map(self.get, inner["items"]):
                yield from self.export(path, child)
        elif kind == "function":
            inputs = listed((self.text(type_) for _, type_ in inner["sig"]["inputs"]), "()")
            output = self.text(inner["sig"]["output"]) or "()"
            unsafe = "unsafe " * inner["header"]["is_unsafe"]
            yield f"{path} {unsafe}fn{self.text(inner['generics'])}{inputs} -> {output}"
            if inner["header"]["is_const"]:
                yield f"{path} is const"
        elif kind in ("struct", "variant", "enum"):
            shape, body = ("of", inner) if kind == "enum" else tagged(inner["kind"])
            numbers: Any = body.get("fields", body.get("variants")) if isinstance(body, dict) else body or []
            members = [self.get(number) for number in numbers if number is not None]
            hides = isinstance(body, dict) and any(
                body.get(f"has_stripped_{key}") for key in ("fields", "variants")
            )
            yield f"{path} {kind}{self.text(inner.get('generics'))}"
            if is_closed and not hides and None not in numbers:
                yield f"{path} is all {shape} {listed((member['name'] for member in members), '{}')}"
        elif kind == "trait":
            members = list(map(self.get, inner["items"]))
            bodies = {member["name"]: tagged(member["inner"])[1].get("has_body") for member in members}
            required = listed(sorted(name for name, body in bodies.items() if not body), "{}")
            head = f"trait{self.text(inner['generics'])}: {self.text(inner['bounds'])}"
            yield f"{path} {head} requires {required}"
            if inner["is_dyn_compatible"]:
                yield f"{path} is dyn-compatible"
        elif kind == "struct_field":
            yield f"{path}: {self.text(inner)}"
        elif kind in ("constant", "static", "assoc_const", "assoc_type", "type_alias"):
            yield f"{path} {kind} {self.text(inner['type'])}"
        else:
            raise NotImplementedError(f"{path} is a {kind}")

        for member in members:
            yield from self.item(f"{path}::{member['name']}", member)
        if kind in ("struct", "enum", "trait"):
            for number in inner.get("impls", inner.get("implementations")):
                yield from self.implementation(path, self.get(number)["inner"]["impl"])

    def export(self, module: str, item: Any) -> Iterator[str]:
        if (use := item["inner"].get("use")) is None:
            yield from self.item(f"{module}::{item['name']}", item)
        elif target := self.get(use["id"]):
            yield from self.item(module if use["is_glob"] else f"{module}::{use['name']}", target)
        else:
            crate = self.rustdoc["paths"][str(use["id"])]["path"]
            yield f"{module}::{use['name']} is {self.name(use['id']) if crate[1:] else crate[0]}"

    def implementation(self, path: str, block: Any) -> Iterator[str]:
        if block["trait"] is None:
            generics = self.text(block["generics"])
            # The names of the block's lifetimes promise nothing.
            condition = LIFETIME.sub("", f" in impl{generics} {self.text(block['for'])}")
            condition = "" if condition.startswith((" in impl ", " in impl<> ")) else condition
            for member in map(self.get, block["items"]):
                yield from (line + condition for line in self.item(f"{path}::{member['name']}", member))
        elif not (block["is_negative"] or block["blanket_impl"]):
            trait = self.text(block["trait"])
            if trait not in UNSTABLE_TRAITS:
                yield f"{path} impl{self.text(block['generics'])} {trait} for {self.text(block['for'])}"
