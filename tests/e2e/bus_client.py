"""Just enough of D-Bus to call the control interface, well or badly, and to hear its signals."""
import os
import socket
import struct

PATH, INTERFACE, MEMBER, ERROR_NAME, SIGNATURE = 1, 2, 3, 4, 8
CALL, SIGNAL = 1, 4
NUMBERS = {"y": "B", "b": "I", "u": "I", "t": "Q"}


class BusError(Exception):
    pass


def split(signature):
    """The complete types of a signature."""
    depth = start = 0
    for at, code in enumerate(signature):
        depth += (code in "({") - (code in ")}")
        if depth == 0 and code != "a":
            yield signature[start:at + 1]
            start = at + 1


def alignment(kind):
    return 8 if kind[0] in "({t" else 1 if kind[0] in "ygv" else 4


def pack(out, kind, value):
    out += bytes(-len(out) % alignment(kind))
    if kind in NUMBERS:
        out += struct.pack("<" + NUMBERS[kind], value)
    elif kind in "sog":
        pack(out, "y" if kind == "g" else "u", len(value.encode()))
        out += value.encode() + b"\0"
    elif kind == "v":
        pack(out, "g", value[0])
        pack(out, *value)
    elif kind[0] == "a":
        length_at = len(out)
        out += bytes(4 + -(length_at + 4) % alignment(kind[1:]))
        start = len(out)
        for item in value:
            pack(out, kind[1:], item)
        struct.pack_into("<I", out, length_at, len(out) - start)
    else:
        for part, item in zip(split(kind[1:-1]), value):
            pack(out, part, item)
    return out


class Unpacker:
    def __init__(self, data):
        self.data, self.at = data, 0

    def take(self, count):
        self.at += count
        return self.data[self.at - count:self.at]

    def read(self, kind):
        self.at += -self.at % alignment(kind)
        if kind in NUMBERS:
            return int.from_bytes(self.take(struct.calcsize(NUMBERS[kind])), "little")
        if kind in "sog":
            return self.take(self.read("y" if kind == "g" else "u") + 1)[:-1].decode()
        if kind == "v":
            return self.read(self.read("g"))
        if kind[0] != "a":
            return tuple(self.read(part) for part in split(kind[1:-1]))
        size, items = self.read("u"), []
        self.at += -self.at % alignment(kind[1:])
        end = self.at + size
        while self.at < end:
            items.append(self.read(kind[1:]))
        return dict(items) if kind[1] == "{" else items


def call_header(member, signature, body_size):
    fields = [(PATH, ("o", "/org/dexoptd")), (INTERFACE, ("s", "org.dexoptd.Manager1")), (MEMBER, ("s", member)),
              (SIGNATURE, ("g", signature))]
    header = pack(bytearray(), "(yyyyuua(yv))", (ord("l"), CALL, 0, 1, body_size, 1, fields))
    return header + bytes(-len(header) % 8)


def connect_as(link, address, uid):
    """The peer's credentials are those of the moment of connecting."""
    os.setegid(uid)
    os.seteuid(uid)
    try:
        link.connect(address)
    finally:
        os.seteuid(0)
        os.setegid(0)


class Bus:
    def __init__(self, address, uid=None):
        self.signals = []
        self.link = socket.socket(socket.AF_UNIX)
        self.stream = self.link.makefile("rb")
        try:
            self.authenticate(str(address), uid)
        except OSError:
            self.close()
            raise

    def authenticate(self, address, uid):
        if uid is None:
            self.link.connect(address)
        else:
            connect_as(self.link, address, uid)
        self.link.settimeout(120)
        self.link.sendall(b"\0AUTH EXTERNAL\r\nDATA\r\nBEGIN\r\n")
        if self.stream.readline() != b"DATA\r\n" or not self.stream.readline().startswith(b"OK"):
            raise ConnectionError("the daemon closed the connection")

    def close(self):
        self.stream.close()
        self.link.close()

    def send(self, member, signature="", *arguments):
        body = pack(bytearray(), f"({signature})", arguments)
        self.link.sendall(call_header(member, signature, len(body)) + body)

    def reply(self):
        """The first value of the next reply. Signals that come before it are kept in `signals`."""
        while len(start := self.stream.read(16)) == 16:
            body_size, _, fields_size = struct.unpack("<III", start[4:])
            message = Unpacker(start + self.stream.read(fields_size + -fields_size % 8 + body_size))
            fields = dict(message.read("(yyyyuua(yv))")[-1])
            values = message.read(f"({fields.get(SIGNATURE, '')})")
            if ERROR_NAME in fields:
                raise BusError(f"{fields[ERROR_NAME]}: {values[0]}")
            if start[1] != SIGNAL:
                return values[0] if values else None
            self.signals.append(values[0])
        raise ConnectionError("the daemon closed the connection")

    def call(self, *request):
        self.send(*request)
        return self.reply()

    def submit(self, path, reason="manual", wait=True):
        return self.call("Submit", "assb", [path], reason, wait)[0]
