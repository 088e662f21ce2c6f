"""Finding and writing XML as text, so that whatever is not changed keeps its bytes.

Every part has been checked to be well formed. Some programs write `<x:row>` for `<row>`, so any prefix is allowed.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache

Element = re.Match[str]
"""Its groups are `prefix`, `attributes` and `content`, which is None in an empty element."""

_ATTRIBUTE = re.compile(r"""([\w:.-]+)\s*=\s*("[^"]*"|'[^']*')""")
_ENTITY = re.compile(r"<!\[CDATA\[(.*?)\]\]>|&(#x?)?(\w+);", re.DOTALL)
_NAMED = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_CODED = re.compile("_x([0-9A-Fa-f]{4})_")
_TO_CODE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@cache
def pattern(tag: str) -> re.Pattern[str]:
    """Matches the elements whose name matches `tag`. They must not nest."""
    return re.compile(
        rf"""<(?P<prefix>(?:\w+:)?)(?P<tag>{tag})(?P<attributes>(?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*)\s*"""
        r"(?:/>|>(?P<content>[^<]*+(?:<[^<]*+)*?)</(?P=prefix)(?P=tag)\s*>)",
        re.DOTALL,
    )


def find(xml: str, tag: str) -> Element | None:
    return pattern(tag).search(xml)


def find_all(xml: str, tag: str) -> Iterator[Element]:
    return pattern(tag).finditer(xml)


def attributes(element: Element | None) -> dict[str, str]:
    written = element["attributes"] if element else ""
    found = {name: value[1:-1] for name, value in _ATTRIBUTE.findall(written)}
    return {name: unescape(value) for name, value in found.items()} if "&" in written else found


def content(element: Element | None) -> str:
    """The XML inside an element."""
    return (element and element["content"]) or ""


def text(element: Element | None) -> str:
    return unescape(content(element))


def build(tag: str, values: dict[str, str] | None = None, inner: str = "", prefix: str = "") -> str:
    """An element. `inner` is XML already."""
    start = "".join(f' {name}="{_quoted(value)}"' for name, value in (values or {}).items())
    return f"<{prefix}{tag}{start}>{inner}</{prefix}{tag}>" if inner else f"<{prefix}{tag}{start}/>"


def rebuilt(element: Element, inner: str | None = None, **changes: str | None) -> str:
    """The element with other contents or attributes. An attribute of None is removed."""
    values = {name: value for name, value in (attributes(element) | changes).items() if value is not None}
    return build(element["tag"], values, content(element) if inner is None else inner, element["prefix"])


def replace(xml: str, element: Element, new: str) -> str:
    return xml[: element.start()] + new + xml[element.end() :]


def without(xml: str, tag: str, unwanted: Callable[[Element], object] = bool) -> str:
    return pattern(tag).sub(lambda element: "" if unwanted(element) else element[0], xml)


def append(xml: str, tag: str, child: str) -> str:
    """Add a child, written without prefixes, to the first element called `tag`."""
    parent = find(xml, tag)
    if parent is None:
        raise ValueError(f"<{tag}> is missing")
    return replace(xml, parent, rebuilt(parent, content(parent) + prefixed(child, parent["prefix"])))


def prefixed(xml: str, prefix: str) -> str:
    return re.sub(r"(</?)(?=\w+[\s/>])", rf"\g<1>{prefix}", xml) if prefix else xml


def escape(plain: str) -> str:
    return plain.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def unescape(xml: str) -> str:
    def character(found: re.Match[str]) -> str:
        if found[1] is not None:
            return found[1]
        return chr(int(found[3], 16 if found[2] == "#x" else 10)) if found[2] else _NAMED[found[3]]

    return _ENTITY.sub(character, xml) if "&" in xml or "<" in xml else xml


def encode(plain: str) -> str:
    """A cell's text as XML. The characters that XML cannot hold are written as `_x000B_`."""
    return escape(_TO_CODE.sub(lambda it: f"_x{ord(it[0]):04X}_", plain))


def decode(xml: str) -> str:
    return _CODED.sub(lambda it: chr(int(it[1], 16)), unescape(xml))


def rich_text(xml: str) -> str:
    """The text of a string's runs, without its phonetic guide."""
    return "".join(decode(content(run)) for run in find_all(without(xml, "rPh"), "t"))


def _quoted(value: str) -> str:
    return escape(value).replace('"', "&quot;").replace("\n", "&#10;")
