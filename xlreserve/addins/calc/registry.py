"""The files that declare the extension to LibreOffice."""

from collections.abc import Iterable, Mapping
from typing import Any
from xml.sax.saxutils import escape

from xlreserve_udfs.calc.names import CELLS, COMMANDS, EXTENSION, INTERFACE, MENU, SERVICE, TOOLBAR

PACKAGE = "xlreserve_calc"
_CALC = "com.sun.star.sheet.SpreadsheetDocument"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
_MEDIA_TYPES = {
    "functions.idl": "uno-typelibrary;type=RDB",
    "xlreserve.components": "uno-components",
    "Addons.xcu": "configuration-data",
    "CalcWindowState.xcu": "configuration-data",
    "Jobs.xcu": "configuration-data",
}
_LOADER = f"""import unohelper
from {PACKAGE}.addin import Functions
from {PACKAGE}.jobs import Commands

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Functions, "{SERVICE}", ("{SERVICE}", "com.sun.star.sheet.AddIn"))
g_ImplementationHelper.addImplementation(Commands, "{COMMANDS}", ("{COMMANDS}",))
"""
_COMPONENTS = f"""{_XML}<components xmlns="http://openoffice.org/2010/uno-components">
<component loader="com.sun.star.loader.Python" uri="./loader.py">
<implementation name="{SERVICE}"><service name="{SERVICE}"/><service name="com.sun.star.sheet.AddIn"/></implementation>
<implementation name="{COMMANDS}"><service name="{COMMANDS}"/></implementation>
</component>
</components>
"""


def declarations(functions: Mapping[str, Any]) -> dict[str, str]:
    """Each file's text, by its name in the extension."""
    return {
        "META-INF/manifest.xml": _manifest(),
        "functions.idl": _interface(functions),
        "loader.py": _LOADER,
        "xlreserve.components": _COMPONENTS,
        "Addons.xcu": _menu(),
        "CalcWindowState.xcu": _toolbar_title(),
        "Jobs.xcu": _job(),
    }


def description(version: str) -> str:
    return f"""{_XML}<description xmlns="http://openoffice.org/extensions/description/2006">
<identifier value="{EXTENSION}"/>
<version value="{version}"/>
<display-name><name lang="en">xlreserve: claims reserving functions</name></display-name>
</description>
"""


def _manifest() -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" manifest:media-type="application/vnd.sun.star.{kind}"/>\n'
        for name, kind in _MEDIA_TYPES.items()
    )
    namespace = 'xmlns:manifest="http://openoffice.org/2001/manifest"'
    return f"{_XML}<manifest:manifest {namespace}>\n{entries}</manifest:manifest>\n"


def _interface(functions: Mapping[str, Any]) -> str:
    """`any` is the only type that takes a range, an inline array and another function's result alike."""
    methods = []
    for name, function in functions.items():
        kinds = ["com::sun::star::table::XCellRange" if name == CELLS else "any" for _ in function["arguments"]]
        kinds.insert(0, "com::sun::star::beans::XPropertySet")
        parameters = ", ".join(f"[in] {kind} a{place}" for place, kind in enumerate(kinds))
        methods.append(f"sequence< sequence<any> > {name}({parameters});\n")
    *modules, interface = INTERFACE.split(".")
    opening = "".join(f"module {module} {{ " for module in modules)
    return f"{opening}interface {interface} {{\n{''.join(methods)}}};{' };' * len(modules)}\n"


def _menu() -> str:
    menu = _node(EXTENSION, _group("Submenu", _items(MENU)), Title="xlreserve", Context=_CALC)
    bars = _group("OfficeMenuBar", menu) + _group("OfficeToolBar", _node(EXTENSION, _items(TOOLBAR)))
    return _configuration("Addons", _group("AddonUI", bars))


def _items(keys: Iterable[str]) -> str:
    return "".join(
        _node(f"m{place:02}", URL=f"service:{COMMANDS}?{key}", Title=MENU[key], Target="_self", Context=_CALC)
        for place, key in enumerate(keys)
    )


def _toolbar_title() -> str:
    state = _node(f"private:resource/toolbar/addon_{EXTENSION}", UIName="xlreserve")
    return _configuration("CalcWindowState", _group("UIElements", _group("States", state)), "Office.UI")


def _job() -> str:
    job, listed = _node(EXTENSION, Service=COMMANDS, Context=_CALC), _group("JobList", _node(EXTENSION))
    events = "".join(f'<node oor:name="{event}" oor:op="fuse">{listed}</node>' for event in ("OnLoad", "OnNew"))
    return _configuration("Jobs", _group("Jobs", job) + _group("Events", events))


def _group(name: str, content: str) -> str:
    return f'<node oor:name="{name}">\n{content}</node>\n'


def _node(name: str, content: str = "", **properties: str) -> str:
    values = "".join(f'<prop oor:name="{key}"><value>{escape(it)}</value></prop>\n' for key, it in properties.items())
    return f'<node oor:name="{name}" oor:op="replace">\n{values}{content}</node>\n'


def _configuration(name: str, content: str, package: str = "Office") -> str:
    return (
        f'{_XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:package="org.openoffice.{package}" oor:name="{name}">\n{content}</oor:component-data>\n'
    )
