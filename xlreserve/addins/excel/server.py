"""The Python process behind the add-in. xlwings' DLL starts it with a COM class id, and `doctor` with --check."""

import os
import sys
import traceback

CHECK = "--check"


def main(request: str) -> None:
    os.chdir(sys.prefix)  # Excel's current folder is often that of a workbook
    import xlwings

    if not xlwings.has_pywin32:
        raise ImportError("xlwings cannot load pywin32.")
    from xlwings import com_server

    if request == CHECK:
        refused, rows = com_server.XLPython().CallUDF("xlreserve.addins.excel.bridge", "answer", ["XLR_VERSION"])
        if refused:
            raise RuntimeError(f"XLR_VERSION was refused: {rows}")
    else:
        com_server.serve(request)


if __name__ == "__main__":
    # os._exit, because on an ordinary exit xlwings kills every Excel process that has no window.
    try:
        main(sys.argv[1])
    except Exception:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)
