"""Lend UNO to a Python that has none: run under LibreOffice's Python, it serves `office.Remote` over JSON lines."""

import json
import sys
import time

import uno

objects = []


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    deadline = time.monotonic() + 90
    while True:
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except Exception:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def encode(value):
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if isinstance(value, (tuple, list)):
        return [encode(item) for item in value]
    if isinstance(value, uno.Enum):
        return value.value
    objects.append(value)
    return {"object": len(objects) - 1}


def decode(value):
    if isinstance(value, list):
        return tuple(decode(item) for item in value)
    return objects[value["object"]] if isinstance(value, dict) else value


def main():
    objects.extend([connect(sys.argv[1]), uno])
    actions = {"get": getattr, "set": setattr, "call": lambda target, *arguments: target(*arguments)}
    for line in sys.stdin:
        action, *arguments = json.loads(line)
        try:
            reply = {"value": encode(actions[action](*decode(arguments)))}
        except Exception as error:
            reply = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
