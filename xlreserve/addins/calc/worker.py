"""The process that answers Calc: a JSON line `[name, arguments]` in, a JSON line `[rows, refused]` out.

In place of a name, "button" passes the arguments to `buttons.press`.
It ends when its input closes, so it never outlives LibreOffice.
"""

import json
import os
import sys

from xlreserve_udfs.calc.names import BUTTON

from xlreserve.addins.buttons import press
from xlreserve.functions import respond


def main() -> None:
    with os.fdopen(os.dup(1), "w", encoding="ascii") as replies:
        os.dup2(2, 1)  # a stray print must not be taken for a reply
        for line in sys.stdin.buffer:
            name, arguments = json.loads(line)
            reply = press(*arguments) if name == BUTTON else respond(name, arguments)
            print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main()
