"""Drops a file on a window as a file manager does, by the XDND protocol.

    drop.py WINDOW FILE
"""

import ctypes
import sys
from ctypes import c_char_p, c_int, c_long, c_ulong, c_void_p
from pathlib import Path

CLIENT_MESSAGE, SELECTION_REQUEST, SELECTION_NOTIFY = 33, 30, 31
x11 = ctypes.CDLL("libX11.so.6")


def call(name, result, *arguments):
    function = getattr(x11, name)
    function.restype = result
    return function(*(c_long(a) if isinstance(a, int) else a for a in arguments))


def main():
    target, uri = int(sys.argv[1]), Path(sys.argv[2]).absolute().as_uri().encode() + b"\r\n"
    display = c_void_p(call("XOpenDisplay", c_void_p, None))
    root = call("XDefaultRootWindow", c_ulong, display)
    source = call("XCreateSimpleWindow", c_ulong, display, root, 0, 0, 1, 1, 0, 0, 0)

    def atom(name):
        return call("XInternAtom", c_ulong, display, c_char_p(name.encode()), 0)

    # An XEvent is 24 longs: type, serial, send_event and display, then the fields of its type.
    def send(kind, *fields):
        event = (c_long * 24)(kind, 0, 0, 0, *fields)
        call("XSendEvent", c_int, display, target, 0, 0, event)

    def tell(message, *data):
        send(CLIENT_MESSAGE, target, atom(message), 32, source, *data)

    call("XSetSelectionOwner", c_int, display, atom("XdndSelection"), source, 0)
    tell("XdndEnter", 5 << 24, atom("text/uri-list"))
    tell("XdndPosition", 0, 0, 0, atom("XdndActionCopy"))
    tell("XdndDrop")
    event = (c_long * 24)()
    while not (event[0] & 0xFF == CLIENT_MESSAGE and event[5] == atom("XdndFinished")):
        call("XNextEvent", c_int, display, event)
        if event[0] & 0xFF == SELECTION_REQUEST:
            requestor, selection, kind, place, time = event[5:10]
            call("XChangeProperty", c_int, display, requestor, place, kind, 8, 0, uri, len(uri))
            send(SELECTION_NOTIFY, requestor, selection, kind, place, time)


if __name__ == "__main__":
    main()
