"""A real, headless LibreOffice Calc for tests, which shares nothing with the user's or the machine's set-up.

    with Office(folder, extension=True) as office, office.new() as book:
        book.set("A1", [[1, 2], [3, None]])
        book.enter("D1", "=SUM(A1:B2, 4)")
        assert book.value("D1") == 10

Whatever `Book` lacks can be had from `book.document`, which stands for the UNO object itself.
"""

import atexit
import contextlib
import functools
import json
import os
import select
import shutil
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

import pytest
from openpyxl.utils import get_column_letter, range_boundaries

PATIENCE = 120  # seconds for one UNO call; a Calc that takes longer is ended, so that a test fails and does not hang
FILTERS = {
    ".xlsx": "Calc MS Excel 2007 XML",
    ".xlsm": "Calc MS Excel 2007 VBA XML",
    ".ods": "calc8",
    ".pdf": "calc_pdf_Export",
}
_TEXT_RESULT, _ERROR_RESULT = 2, 4  # com.sun.star.sheet.FormulaResult
_ALWAYS_RUN_MACROS = 4  # com.sun.star.document.MacroExecMode


class OfficeError(RuntimeError):
    """An exception raised inside LibreOffice, or its death."""


class ErrorValue(str):
    """A real error value in a cell, as against text that looks like one."""


@functools.cache
def _programs():
    """soffice and a Python that can import uno, or None."""
    soffice = shutil.which("soffice") or shutil.which("soffice", path="/Applications/LibreOffice.app/Contents/MacOS")
    if soffice is None:
        return None
    folder = Path(soffice).resolve().parent
    for python in (folder / "python", folder.parent / "Resources/python", Path("/usr/bin/python3")):
        if python.is_file() and subprocess.run([python, "-E", "-c", "import uno"], capture_output=True).returncode == 0:
            return soffice, python
    return None


def require_calc():
    """Skip the test where there is no LibreOffice; fail it if XLRESERVE_REQUIRE_CALC is set."""
    if _programs() is None:
        reason = "LibreOffice Calc with Python support is not installed (Debian: libreoffice-calc, python3-uno)"
        if os.environ.get("XLRESERVE_REQUIRE_CALC"):
            pytest.fail(f"{reason}, and XLRESERVE_REQUIRE_CALC is set")
        pytest.skip(reason)
    return _programs()


def private_setup(folder):
    """Environment variables that move LibreOffice's profile and its machine-wide extensions into a folder."""
    folder = Path(folder).resolve()
    return {
        "UserInstallation": (folder / "profile").as_uri(),
        "UNO_SHARED_PACKAGES": (folder / "shared").as_uri(),
        "UNO_SHARED_PACKAGES_CACHE": (folder / "shared/cache").as_uri(),
    }


class Remote:
    """A UNO object, method or struct. Sequences come back as lists and enums as their names."""

    def __init__(self, office, handle):
        vars(self).update(_office=office, _handle=handle)

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return self._office._ask("get", self, name)

    def __setattr__(self, name, value):
        self._office._ask("set", self, name, value)

    def __call__(self, *arguments):
        return self._office._ask("call", self, *arguments)


class Office:
    """One running LibreOffice, whose files all live in `folder`. Use it in a `with` block."""

    def __init__(self, folder, extension=False, cwd=None, environment=None):
        soffice, python = require_calc()
        self.folder, self.has_extension = Path(folder), extension
        (self.folder / "shared").mkdir(parents=True, exist_ok=True)
        path = f"{python.parent}{os.pathsep}{os.environ['PATH']}"  # as on a desktop: no environment comes first
        variables = {**os.environ, **private_setup(folder), "LC_ALL": "C.UTF-8", "PATH": path, **(environment or {})}
        if extension:
            self._install(variables)
        pipe = f"xlreserve-{uuid.uuid4().hex}"
        self._soffice = subprocess.Popen(
            [soffice, "--headless", "--norestore", "--nologo", "--nolockcheck", f"--accept=pipe,name={pipe};urp;"],
            env=variables,
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
        )
        self._bridge = subprocess.Popen(
            [python, "-E", Path(__file__).with_name("uno_bridge.py"), pipe],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.context, self.uno = Remote(self, 0), Remote(self, 1)
        try:
            self.desktop = self.service("com.sun.star.frame.Desktop")
        except BaseException:
            self._end()
            raise

    def _install(self, variables):
        from xlreserve.addins import calc

        with pytest.MonkeyPatch.context() as patch:
            for name, value in variables.items():
                patch.setenv(name, value)
            patch.setattr(calc.activated, "path_file", lambda: self.folder / "unused.pth")
            calc.install()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        with contextlib.suppress(OfficeError, subprocess.TimeoutExpired):
            self.desktop.terminate()
            self._soffice.wait(10)
        self._end()

    def _kill(self):
        self._bridge.kill()
        if self._soffice.poll() is None:
            os.killpg(self._soffice.pid, signal.SIGKILL)

    def _end(self):
        self._kill()
        self._soffice.wait()
        with contextlib.suppress(OSError, ValueError):
            self._bridge.communicate()

    def _ask(self, *request):
        try:
            print(json.dumps(request, default=lambda it: {"object": it._handle}), file=self._bridge.stdin, flush=True)
            if not select.select([self._bridge.stdout], [], [], PATIENCE)[0]:
                self._kill()
            line = self._bridge.stdout.readline()
        except (OSError, ValueError):
            line = ""
        if not line:
            raise OfficeError("LibreOffice has stopped, or did not answer in time")
        reply = json.loads(line, object_hook=lambda it: Remote(self, it["object"]) if "object" in it else it)
        if "error" in reply:
            raise OfficeError(reply["error"])
        return reply["value"]

    def processes(self):
        """The command line of each process that this LibreOffice has started, by process id."""
        listing = subprocess.run(["ps", "-ww", "-A", "-o", "pid=,pgid=,args="], capture_output=True, text=True).stdout
        lines = (line.split(None, 2) for line in listing.splitlines())
        return {int(pid): command for pid, group, command in lines if int(group) == self._soffice.pid}

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def struct(self, kind, **fields):
        struct = self.uno.createUnoStruct(kind)
        for name, value in fields.items():
            setattr(struct, name, value)
        return struct

    def properties(self, **values):
        return [self.struct("com.sun.star.beans.PropertyValue", Name=name, Value=it) for name, it in values.items()]

    def new(self):
        return self._load("private:factory/scalc")

    def open(self, path, macros=False, **options):
        """Open a file. `macros` lets its Basic or VBA run; other options go to the media descriptor.

        Calc paints a window again after every edit, so there is one only for the extension, or if `Hidden` is False.
        """
        options.setdefault("Hidden", not self.has_extension)
        if macros:
            options["MacroExecutionMode"] = _ALWAYS_RUN_MACROS
        return self._load(Path(path).resolve().as_uri(), **options)

    def _load(self, url, **options):
        document = self.desktop.loadComponentFromURL(url, "_blank", 0, self.properties(**options))
        if document is None:
            raise OfficeError(f"Calc could not open {url}")
        return Book(self, document)


class Book:
    """An open spreadsheet. An address is `B2`, `B2:K11` or `Sheet name!B2`; with no sheet it is on the first."""

    def __init__(self, office, document):
        self.office, self.document = office, document
        self.sheet, self.range = functools.cache(self._sheet), functools.cache(self._range)  # UNO is slow to meet one

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.document.close(True)

    def _sheet(self, name):
        return self.document.Sheets.getByName(name) if name else self.document.Sheets.getByIndex(0)

    def _range(self, address):
        name, _, cells = address.rpartition("!")
        return self.sheet(name).getCellRangeByName(cells)

    def set(self, address, values):
        """Write one value, or rows of values from `address` onwards. None clears a cell; text stays text."""
        rows = values if isinstance(values, (list, tuple)) else [[values]]
        name, mark, cells = address.rpartition("!")
        left, top, *_ = range_boundaries(cells)
        block = f"{get_column_letter(left)}{top}:{get_column_letter(left + len(rows[0]) - 1)}{top + len(rows) - 1}"
        self.range(name + mark + block).setDataArray(
            [["" if it is None else it if isinstance(it, str) else float(it) for it in row] for row in rows]
        )

    def enter(self, address, formula):
        """Enter a formula written as in Excel, with commas. Over several cells it is an array formula."""
        parser = self.document.createInstance("com.sun.star.sheet.FormulaParser")
        parser.CompileEnglish = True
        parser.FormulaConvention = 3  # com.sun.star.sheet.AddressConvention.XL_OOX
        mapper = self.office.service("com.sun.star.sheet.FormulaOpCodeMapper")
        parser.OpCodeMap = mapper.getAvailableMappings(3, 0x7FFFFFFF)
        cells = self.range(address)
        tokens = parser.parseFormula(formula, cells.getCellByPosition(0, 0).CellAddress)
        cells.setArrayTokens(tokens) if ":" in address else cells.setTokens(tokens)

    def formula(self, address):
        """The formula as the formula bar shows it."""
        return self.range(address).FormulaLocal

    def value(self, address):
        """A float, text, an `ErrorValue`, or None for an empty cell."""
        return self._value(self.range(address))

    def values(self, address):
        """Rows of floats, text and `ErrorValue`s. An empty cell is ""."""
        cells = self.range(address)
        return [
            [self._value(cells.getCellByPosition(c, r)) if it is None else it for c, it in enumerate(row)]
            for r, row in enumerate(cells.getDataArray())
        ]

    @staticmethod
    def _value(cell):
        kind = cell.Type
        if kind == "EMPTY":
            return None
        result = cell.FormulaResultType2 if kind == "FORMULA" else None
        if result == _ERROR_RESULT:
            return ErrorValue(cell.String)
        return cell.String if kind == "TEXT" or result == _TEXT_RESULT else cell.Value

    def recalculate(self):
        self.document.calculateAll()

    def save_as(self, path):
        """Write a copy in the format that the suffix names: .xlsx, .xlsm, .ods or .pdf."""
        path = Path(path).resolve()
        self.document.storeToURL(path.as_uri(), self.office.properties(FilterName=FILTERS[path.suffix]))
        return path

    def run_macro(self, name, *arguments):
        """Run the document's macro `Library.Module.Name`, and return its result. Open the file with `macros=True`."""
        url = f"vnd.sun.star.script:{name}?language=Basic&location=document"
        return self.document.getScriptProvider().getScript(url).invoke(arguments, [], [])[0]

    def command(self, key):
        """Carry out an item of the xlreserve menu, and return its message. A refusal raises OfficeError."""
        given = {"Command": key, "Document": self.document}
        values = [self.office.struct("com.sun.star.beans.NamedValue", Name=name, Value=given[name]) for name in given]
        return self.office.service("org.xlreserve.Commands").execute(values)

    def dispatch(self, url):
        """Do what a menu item with this URL does while this workbook is in front."""
        frame = self.document.CurrentController.Frame
        frame.activate()
        self.office.service("com.sun.star.frame.DispatchHelper").executeDispatch(frame, url, "", 0, [])


@functools.cache
def shared_office():
    """One Calc with the extension for the whole test session. Close each workbook that you open in it."""
    require_calc()
    folder = tempfile.mkdtemp(prefix="xlreserve-calc-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    office = Office(folder, extension=True)
    atexit.register(office.close)
    return office
