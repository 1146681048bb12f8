"""Seeded small changes to real files: to one method of each class, to a DEX's structure, and to an archive."""
import struct

from dexfile import mend_checksum

# Runs of opcodes that have one format and one kind of index, with their length in code units.
FORMATS = [(0x00, 0x01, 1), (0x02, 0x02, 2), (0x03, 0x03, 3), (0x04, 0x04, 1), (0x05, 0x05, 2), (0x06, 0x06, 3),
           (0x07, 0x07, 1), (0x08, 0x08, 2), (0x09, 0x09, 3), (0x0a, 0x12, 1), (0x13, 0x13, 2), (0x14, 0x14, 3),
           (0x15, 0x16, 2), (0x17, 0x17, 3), (0x18, 0x18, 5), (0x19, 0x1a, 2), (0x1b, 0x1b, 3), (0x1c, 0x1c, 2),
           (0x1d, 0x1e, 1), (0x1f, 0x20, 2), (0x21, 0x21, 1), (0x22, 0x23, 2), (0x24, 0x25, 3), (0x26, 0x26, 3),
           (0x27, 0x28, 1), (0x29, 0x29, 2), (0x2a, 0x2a, 3), (0x2b, 0x2c, 3), (0x2d, 0x31, 2), (0x32, 0x3d, 2),
           (0x44, 0x51, 2), (0x52, 0x5f, 2), (0x60, 0x6d, 2), (0x6e, 0x72, 3), (0x74, 0x78, 3), (0x7b, 0x8f, 1),
           (0x90, 0xaf, 2), (0xb0, 0xcf, 1), (0xd0, 0xd7, 2), (0xd8, 0xe0, 2), (0xe1, 0xe2, 2)]
FORMAT_OF = {opcode: row for row in FORMATS for opcode in range(row[0], row[1] + 1)}
RIGHT_SHIFTS = (0xe1, 0xe2)  # the reference aborts if their source is a conflict
TABLE_SIZES = {0x1c: 64, 0x1f: 64, 0x22: 64, 0x24: 64, 0x52: 80, 0x60: 80, 0x6e: 88, 0x74: 88}  # in the header
EDGES = [0, 1, 2, 4, 0x70, 0x7f, 0x80, 0xff, 0x100, 0xffff, 0x10000, 0x7fffffff, 0xffffffff]


def u16(data, at):
    return struct.unpack_from("<H", data, at)[0]


def u32(data, at):
    return struct.unpack_from("<I", data, at)[0]


def ulebs(data, at):
    while True:
        value = shift = 0
        while True:
            value, shift, at = value | (data[at] & 0x7f) << shift, shift + 7, at + 1
            if data[at - 1] < 0x80:
                break
        yield value


def class_defs(dex):
    return range(u32(dex, 100), u32(dex, 100) + 32 * u32(dex, 96), 32)


def code_items(dex, class_def):
    if not u32(dex, class_def + 24):
        return []
    numbers = ulebs(dex, u32(dex, class_def + 24))
    counts = [next(numbers) for _ in range(4)]
    rest = [next(numbers) for _ in range(2 * sum(counts[:2]) + 3 * sum(counts[2:]))]
    return [offset for offset in rest[2 * sum(counts[:2]) + 2::3] if offset]


def instructions(dex, code_item):
    """The offsets of a method's instructions, up to its first table."""
    at = code_item + 16
    while at < code_item + 16 + 2 * u32(dex, code_item + 12) and (dex[at] or not dex[at + 1]):
        yield at
        at += 2 * FORMAT_OF[dex[at]][2]


def change_instruction(random, dex, starts):
    """Lengths stay and indexes stay in range, so that the reference can walk the result even with o=a."""
    at = random.choice(starts)
    first, last, length = FORMAT_OF[dex[at]]
    choice = random.randrange(6)
    if choice == 0:
        dex[at] = random.randint(first, last)
    elif choice == 1:
        dex[at:at + 2 * length] = bytes(2 * length)
    elif choice == 2:
        other = random.choice([other for other in starts if FORMAT_OF[dex[other]][2] == length])
        dex[at:at + 2 * length], dex[other:other + 2 * length] = dex[other:other + 2 * length], dex[at:at + 2 * length]
    elif choice == 3 and first in TABLE_SIZES:
        struct.pack_into("<H", dex, at + 2, (u16(dex, at + 2) + random.randint(-3, 3)) % u32(dex, TABLE_SIZES[first]))
    elif choice == 4 and length > 1 and (length == 3 or first not in TABLE_SIZES):
        dex[at + 2 * length - 2] ^= 1 << random.randrange(5)
    elif dex[at]:
        dex[at + 1] ^= 1 << random.choice([0, 0, 1, 2, 4, 4, 5, 6])


def change_declaration(random, dex, class_def):
    if random.random() < 0.5:
        dex[class_def + 4:class_def + 6] = struct.pack(
            "<H", u16(dex, class_def + 4) ^ random.choice([0x1, 0x10, 0x200, 0x400]))
    else:
        source = random.choice(class_defs(dex)) + random.choice([0, 8])
        dex[class_def + 8:class_def + 12] = dex[source:source + 4]


def change_classes(random, original):
    """Returns the new DEX and the number of classes that differ."""
    dex, n_changed = bytearray(original), 0
    for class_def in class_defs(dex):
        items = code_items(dex, class_def)
        item = random.choice(items) if items else None
        starts = list(instructions(dex, item)) if item else []
        if random.random() < 0.02:
            change_declaration(random, dex, class_def)
            n_changed += dex[class_def:class_def + 32] != original[class_def:class_def + 32]
        elif starts and not any(dex[at] in RIGHT_SHIFTS for at in starts):
            change_instruction(random, dex, starts)
            n_changed += dex[item:starts[-1] + 10] != original[item:starts[-1] + 10]
    return mend_checksum(dex), n_changed


def change_number(random, data, at):
    size = min(random.choice([1, 1, 2, 4]), len(data) - at)
    old = int.from_bytes(data[at:at + size], "little")
    new = random.choice([old + 1, old - 1, old + 4, old - 4, old ^ 1 << random.randrange(8 * size),
                         old ^ 1 << random.randrange(8), random.choice(EDGES), random.randrange(256)])
    data[at:at + size] = (new % (1 << 8 * size)).to_bytes(size, "little")


def change_structure(random, original):
    """Every section is hit as often as any other, however small it is."""
    dex, map_at = bytearray(original), u32(original, 52)
    starts = [32] + [u32(dex, map_at + 12 + 12 * i) for i in range(1, u32(dex, map_at))] + [len(dex)]
    while dex == original:
        section = random.randrange(len(starts) - 1)
        change_number(random, dex, random.randrange(starts[section], starts[section + 1]) & random.choice([-1, -4]))
    return mend_checksum(dex)


def change_archive(random, original):
    """Changes a field or two of the local headers, the directory or the end record."""
    data = bytearray(original)
    sizes = {b"PK\3\4": 42, b"PK\1\2": 58, b"PK\5\6": 22}
    records = [(at, sizes[original[at:at + 4]]) for at in range(len(data)) if original[at:at + 4] in sizes]
    for _ in range(random.choice([1, 1, 2])):
        at, size = random.choice(records)
        change_number(random, data, at + (random.randrange(size) & -2))
    return bytes(data) + random.choice([b""] * 9 + [b"\0", bytes(30)])
