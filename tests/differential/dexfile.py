"""Writes DEX files from a description. It sorts and numbers what the format requires, and checks nothing."""
import hashlib
import io
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

PUBLIC, PRIVATE, PROTECTED, STATIC, FINAL, VOLATILE = 0x1, 0x2, 0x4, 0x8, 0x10, 0x40
NATIVE, INTERFACE, ABSTRACT, CONSTRUCTOR = 0x100, 0x200, 0x400, 0x10000
OBJECT = "Ljava/lang/Object;"
HEADER_SIZE, NO_INDEX = 0x70, 0xffffffff


class FieldId(NamedTuple):
    owner: str
    name: str
    type: str


class MethodId(NamedTuple):
    owner: str
    name: str
    returns: str = "V"
    parameters: tuple[str, ...] = ()


# A code unit, or what stands for its index. A string is a type descriptor.
Unit = int | str | FieldId | MethodId


class Try(NamedTuple):
    start: int
    length: int
    handlers: Sequence[tuple[str | None, int]]  # type and address; None catches all, and comes last


@dataclass(eq=False)
class Code:
    """Methods that are given the same object share one code item."""
    registers: int
    ins: int
    units: Sequence[Unit]
    outs: int = 5
    tries: Sequence[Try] = ()


@dataclass(eq=False)
class Class:
    name: str
    super: str | None = OBJECT
    flags: int = PUBLIC
    interfaces: Sequence[str] = ()
    fields: dict[FieldId, int] = field(default_factory=dict)
    methods: dict[MethodId, tuple[int, Code | None]] = field(default_factory=dict)
    static_values: bytes = b""  # an encoded array


def uleb(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7f | 0x80]) + uleb(value >> 7)


def sleb(value: int) -> bytes:
    return bytes([value & 0x7f]) if -0x40 <= value < 0x40 else bytes([value & 0x7f | 0x80]) + sleb(value >> 7)


def shorty(returns: str, parameters: Sequence[str]) -> str:
    return "".join("L" if type[0] == "[" else type[0] for type in (returns, *parameters))


def mend_checksum(dex: bytes | bytearray) -> bytes:
    return bytes(dex[:8]) + struct.pack("<I", zlib.adler32(dex[12:])) + bytes(dex[12:])


def archive(dex: bytes, compression: int = zipfile.ZIP_STORED) -> bytes:
    """A jar that holds `dex`, with a fixed time."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as jar:
        jar.writestr(zipfile.ZipInfo("classes.dex", (2014, 1, 1, 0, 0, 0)), dex, compression)
    return out.getvalue()


def references(classes: Iterable[Class]) -> set[Unit | None]:
    used: set[Unit | None] = set()
    for cls in classes:
        used.update((cls.name, cls.super), cls.interfaces, cls.fields, cls.methods)
        for code in {code for _, code in cls.methods.values() if code}:
            used.update(code.units, (type for item in code.tries for type, _ in item.handlers))
    return used


class Writer:
    """Names must stay within U+0001 to U+D7FF, where UTF-8 and Python's order are those of the format."""

    def __init__(self, classes: Sequence[Class]) -> None:
        used = references(classes)
        self.classes = classes
        self.fields = sorted(ref for ref in used if isinstance(ref, FieldId))
        self.methods = sorted(ref for ref in used if isinstance(ref, MethodId))
        self.protos = sorted({(method.returns, method.parameters) for method in self.methods})
        members: list[FieldId | MethodId] = [*self.fields, *self.methods]
        self.types = sorted({ref for ref in used if isinstance(ref, str)} | {member.owner for member in members}
                            | {member.type for member in self.fields}
                            | {type for returns, parameters in self.protos for type in (returns, *parameters)})
        self.strings = sorted({*self.types, *(member.name for member in members),
                               *(shorty(*proto) for proto in self.protos)})
        tables: list[Sequence[object]] = [self.types, self.protos, self.fields, self.methods]
        self.index = {ref: number for table in tables for number, ref in enumerate(table)}
        self.data = bytearray()
        self.map = [(0, 1, 0)]

    def section(self, kind: int, items: Iterable[bytes], alignment: int = 1) -> list[int]:
        offsets = []
        for item in items:
            self.data += bytes(-len(self.data) % alignment)
            offsets.append(len(self.data))
            self.data += item
        if offsets:
            self.map.append((kind, len(offsets), offsets[0]))
        return offsets

    def type_list(self, types: Sequence[str]) -> bytes:
        return struct.pack(f"<I{len(types)}H", len(types), *(self.index[type] for type in types))

    def handler_list(self, handlers: Sequence[tuple[str | None, int]]) -> bytes:
        catches_all = handlers[-1][0] is None
        return sleb(1 - len(handlers) if catches_all else len(handlers)) + b"".join(
            (uleb(self.index[type]) if type else b"") + uleb(address) for type, address in handlers)

    def code_item(self, code: Code) -> bytes:
        units = [unit & 0xffff if isinstance(unit, int) else self.index[unit] for unit in code.units]
        item = struct.pack(f"<4H2I{len(units)}H", code.registers, code.ins, code.outs, len(code.tries), 0,
                           len(units), *units)
        if not code.tries:
            return item
        tries, lists, offsets = bytearray(), bytearray(), {}
        distinct = dict.fromkeys(tuple(handlers) for _, _, handlers in code.tries)
        lists += uleb(len(distinct))
        for handlers in distinct:
            offsets[handlers] = len(lists)
            lists += self.handler_list(handlers)
        for start, length, these in code.tries:
            tries += struct.pack("<I2H", start, length, offsets[tuple(these)])
        return item + bytes(len(item) % 4) + tries + lists

    def class_data(self, cls: Class, code_at: dict[Code, int]) -> bytes:
        lists: list[list[tuple[int, bytes]]] = [[], [], [], []]
        for field_id, flags in cls.fields.items():
            lists[0 if flags & STATIC else 1].append((self.index[field_id], uleb(flags)))
        for method_id, (flags, code) in cls.methods.items():
            lists[2 if flags & (STATIC | PRIVATE | CONSTRUCTOR) else 3].append(
                (self.index[method_id], uleb(flags) + uleb(code_at[code] if code else 0)))
        item = bytearray(b"".join(uleb(len(members)) for members in lists))
        for members in lists:
            previous = 0
            for index, rest in sorted(members):
                item += uleb(index - previous) + rest
                previous = index
        return bytes(item)

    def class_items(self, kind: int, encode: Callable[[Class], bytes]) -> dict[Class, int]:
        items = {cls: item for cls in self.classes if (item := encode(cls))}
        return dict(zip(items, self.section(kind, items.values())))

    def id_tables(self) -> list[list[bytes]]:
        """Writes the data section, and returns the tables that point into it."""
        index, string = self.index, {text: number for number, text in enumerate(self.strings)}
        lists = sorted(({parameters for _, parameters in self.protos}
                        | {tuple(cls.interfaces) for cls in self.classes}) - {()})
        list_at = dict(zip(lists, self.section(0x1001, map(self.type_list, lists), 4)))
        codes = dict.fromkeys(code for cls in self.classes for _, code in cls.methods.values() if code)
        code_at = dict(zip(codes, self.section(0x2001, map(self.code_item, codes), 4)))
        string_at = self.section(0x2002, (uleb(len(text)) + text.encode() + b"\0" for text in self.strings))
        values_at = self.class_items(0x2005, lambda cls: cls.static_values)
        data_at = self.class_items(0x2000,
                                   lambda cls: self.class_data(cls, code_at) if cls.fields or cls.methods else b"")
        return [
            [struct.pack("<I", offset) for offset in string_at],
            [struct.pack("<I", string[type]) for type in self.types],
            [struct.pack("<3I", string[shorty(returns, parameters)], index[returns], list_at.get(parameters, 0))
             for returns, parameters in self.protos],
            [struct.pack("<2HI", index[owner], index[type], string[name]) for owner, name, type in self.fields],
            [struct.pack("<2HI", index[owner], index[returns, parameters], string[name])
             for owner, name, returns, parameters in self.methods],
            [struct.pack("<8I", index[cls.name], cls.flags, index.get(cls.super, NO_INDEX),
                         list_at.get(tuple(cls.interfaces), 0), NO_INDEX, 0, data_at.get(cls, 0), values_at.get(cls, 0))
             for cls in self.classes]]

    def write(self) -> bytes:
        data_start = (HEADER_SIZE + 4 * len(self.strings) + 4 * len(self.types) + 12 * len(self.protos)
                      + 8 * len(self.fields) + 8 * len(self.methods) + 32 * len(self.classes))
        self.data = bytearray(data_start)
        places, at = [], HEADER_SIZE
        for kind, table in enumerate(self.id_tables(), 1):
            places += [len(table), at if table else 0]
            self.map += [(kind, len(table), at)] if table else []
            content = b"".join(table)
            self.data[at:at + len(content)] = content
            at += len(content)
        map_at, = self.section(0x1000, [struct.pack("<I", len(self.map) + 1)], 4)
        self.data += b"".join(struct.pack("<3I", *entry) for entry in sorted(self.map, key=lambda entry: entry[2]))
        size = len(self.data)
        self.data[32:HEADER_SIZE] = struct.pack("<20I", size, HEADER_SIZE, 0x12345678, 0, 0, map_at, *places,
                                                size - data_start, data_start)
        self.data[:32] = b"dex\n035\0" + bytes(4) + hashlib.sha1(self.data[32:]).digest()
        return mend_checksum(self.data)


def write(classes: Sequence[Class]) -> bytes:
    return Writer(classes).write()
