"""Prints a Rust program that uses every public item, from rustdoc's JSON. At a release:

export RUSTC_BOOTSTRAP=1 RUSTDOCFLAGS='-Z unstable-options --output-format json'
cargo doc --workspace --no-deps --lib
python tests/compat/freeze_rust.py target/doc > tests/compat/api.rs
"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}
# The facade does not export these traits. Callers pass the one public type that has each.
INTERNAL_BOUNDS = {"AsScene": "Scene", "Explain": "Recipe<'_>"}


class Crate:
    def __init__(self, file: Path) -> None:
        document = json.loads(file.read_text())
        self.index, self.paths = document["index"], document["paths"]
        self.root = self.item(document["root"])
        self.own_type = ""

    def item(self, number: int) -> Any:
        return self.index[str(number)]

    def path(self, path: Any) -> str:
        first, *middle, name = self.paths[str(path["id"])]["path"]
        if first in ("core", "alloc", "std"):
            name = f"std::{middle[0]}::{name}"
        elif first.startswith("serde"):
            name = f"serde::{name}"
        arguments = path.get("args") or {}
        if call := arguments.get("parenthesized"):
            inputs = ", ".join(map(self.type, call["inputs"]))
            return f"{name}({inputs}) -> {self.type(call['output'])}"
        listed = arguments.get("angle_bracketed", {"args": [], "constraints": []})
        parts = [it.get("lifetime") or self.type(it["type"]) for it in listed["args"]]
        for it in listed["constraints"]:
            parts.append(f"{it['name']} = {self.type(it['binding']['equality']['type'])}")
        return f"{name}<{', '.join(parts)}>" if parts else name

    def type(self, node: Any) -> str:
        if node is None:
            return "()"
        [(kind, it)] = node.items()
        if kind == "resolved_path":
            return self.path(it)
        if kind == "borrowed_ref":
            lifetime = f"{it['lifetime']} " if it["lifetime"] else ""
            return f"&{lifetime}{'mut ' * it['is_mutable']}{self.type(it['type'])}"
        if kind == "tuple":
            return f"({', '.join(map(self.type, it))})"
        if kind == "slice":
            return f"[{self.type(it)}]"
        if kind == "array":
            return f"[{self.type(it['type'])}; {it['len']}]"
        if kind == "function_pointer":
            inputs = ", ".join(self.type(it) for _, it in it["sig"]["inputs"])
            return f"fn({inputs}) -> {self.type(it['sig']['output'])}"
        if kind == "impl_trait":
            bounds = self.bounds(it)
            return INTERNAL_BOUNDS.get(bounds, f"impl {bounds}")
        assert kind in ("generic", "primitive"), kind
        return self.own_type if it == "Self" else str(it)

    def bounds(self, bounds: Any) -> str:
        named = (
            it.get("outlives") or self.path(it["trait_bound"]["trait"])
            for it in bounds
            if "use" not in it
        )
        return " + ".join(named)

    def generics(self, *declarations: Any) -> str:
        parameters = []
        for it in (it for declaration in declarations for it in declaration["params"]):
            kind = it["kind"].get("type", {})
            if not kind.get("is_synthetic"):
                bounds = self.bounds(kind.get("bounds", []))
                parameters.append(f"{it['name']}: {bounds}" if bounds else it["name"])
        parameters.sort(key=lambda it: not it.startswith("'"))
        return f"<{', '.join(parameters)}>" if parameters else ""

    def call(self, name: str, function: Any, *outer: Any) -> str:
        inputs, output = function["sig"]["inputs"], function["sig"]["output"]
        # A receiver lends its lifetime to the result, as elision has it.
        lends = bool(inputs) and inputs[0][0] == "self" and "borrowed_ref" in inputs[0][1]
        types, result = [self.type(it) for _, it in inputs], self.type(output)
        generics = self.generics(*outer, function["generics"])
        if lends:
            types[0] = types[0].replace("&", "&'s ", 1) if "&'" not in types[0][:2] else types[0]
            result = "&".join(
                it if not n or it[0] == "'" else f"'s {it}"
                for n, it in enumerate(result.split("&"))
            )
            result, generics = result.replace("'_", "'s"), f"<'s, {generics[1:] or '>'}"
        declared = ", ".join(f"a{n}: {it}" for n, it in enumerate(types))
        passed = ", ".join(f"a{n}" for n in range(len(types)))
        return f"fn f{generics}({declared}) -> {result} {{ {name}({passed}) }}"

    def uses(self, item: Any) -> Iterator[str]:
        name, [(kind, it)] = item["name"], item["inner"].items()
        yield f"use twinframe::{name};"
        if kind == "function":
            yield self.call(name, it)
        elif kind == "trait":
            self.own_type, methods = "Host", []
            for method in map(self.item, it["items"]):
                signature = method["inner"]["function"]["sig"]
                inputs = [f"_: {self.type(it)}" for _, it in signature["inputs"][1:]]
                head = f"fn {method['name']}(&self, {', '.join(inputs)})"
                methods.append(f"{head} -> {self.type(signature['output'])} {{ loop {{}} }}")
            yield f"struct Host; impl {name} for Host {{ {' '.join(methods)} }}"
        elif kind in ("struct", "enum"):
            yield from self.members(item, it)
            yield from self.implementations(name, it)

    def members(self, item: Any, it: Any) -> Iterator[str]:
        name, generics = item["name"], self.generics(it["generics"])
        self.own_type = f"{name}<{', '.join(it['name'] for it in it['generics']['params'])}>"
        is_open = "non_exhaustive" in item["attrs"]
        arms = []
        for variant in map(self.item, it["variants"]) if "variants" in it else [item]:
            shape = next(iter(variant["inner"].values()))["kind"]
            shape = next(iter(shape.values())) if isinstance(shape, dict) else []
            numbers = shape["fields"] if isinstance(shape, dict) else shape
            fields = [self.item(number) for number in numbers if number is not None]
            is_whole = len(fields) == len(numbers) and "non_exhaustive" not in variant["attrs"]
            is_whole &= not (isinstance(shape, dict) and shape["has_stripped_fields"])
            pattern = "".join(f"{field['name']}: a{n}, " for n, field in enumerate(fields))
            types = (self.type(field["inner"]["struct_field"]) for field in fields)
            body = " ".join(f"let _: &{it} = a{n};" for n, it in enumerate(types))
            path = name if variant is item else f"{name}::{variant['name']}"
            arms.append(f"{path} {{ {pattern}{'' if is_whole else '..'} }} => {{ {body} }}")
        arms += ["_ => {}"] * is_open
        yield f"fn f{generics}(it: &{self.own_type}) {{ match it {{ {' '.join(arms)} }} }}"

    def implementations(self, name: str, it: Any) -> Iterator[str]:
        traits: dict[tuple[str, str], list[str]] = {}
        for block in (self.item(number)["inner"]["impl"] for number in it["impls"]):
            if block["blanket_impl"] or block["is_negative"]:
                continue
            self.own_type, generics = self.type(block["for"]), self.generics(block["generics"])
            if not block["trait"]:
                for member in map(self.item, block["items"]):
                    path = f"{name}::{member['name']}"
                    if function := member["inner"].get("function"):
                        yield self.call(path, function, block["generics"])
                    else:
                        kind = self.type(member["inner"]["assoc_const"]["type"])
                        yield f"const C: {kind} = {path};"
            elif (
                block["trait"]["path"] not in UNSTABLE_TRAITS
                and not self.paths[str(block["trait"]["id"])]["path"][0].startswith("twinframe")
                and not block["generics"]["where_predicates"]
            ):
                traits.setdefault((generics, self.own_type), []).append(self.path(block["trait"]))
        for (generics, kind), names in traits.items():
            yield f"fn f{generics}(it: {kind}) -> impl {' + '.join(sorted(names))} {{ it }}"


def main() -> None:
    crates = {file.stem: Crate(file) for file in Path(sys.argv[1]).glob("twinframe*.json")}
    facade = crates["twinframe"]
    lines: list[str] = []

    def export(module: Any) -> None:
        for item in map(facade.item, module["inner"]["module"]["items"]):
            source = item["inner"]["use"]
            if source["is_glob"]:
                export(facade.item(source["id"]))
                continue
            home = facade.paths[str(source["id"])]["path"]
            crate = crates[home[0]]
            number = next(number for number, it in crate.paths.items() if it["path"] == home)
            lines.extend(f"const _: () = {{ {use} }};" for use in crate.uses(crate.item(number)))

    export(facade.root)
    print("//! Written by freeze_rust.py: a use of each public item of the release.")
    print(
        "#![cfg_attr(rustfmt, rustfmt_skip)]\n#![allow(warnings, clippy::all)]\nuse twinframe::*;"
    )
    print("\n".join(lines))


if __name__ == "__main__":
    main()
