"""Dalvik instructions by opcode number, with labels, tables and try blocks."""
from dexfile import Code, Try

PACKED_SWITCH, SPARSE_SWITCH, FILL_ARRAY_DATA = 0x2b, 0x2c, 0x26


def halves(value):
    return [value & 0xffff, value >> 16 & 0xffff]


class Assembler:
    """A label is any hashable value. Registers that do not fit their field are cut."""

    def __init__(self):
        self.units, self.labels, self.jumps, self.tables, self.tries = [], {}, [], [], []

    def label(self, name):
        self.labels[name] = len(self.units)

    def op(self, opcode, register=0, *rest):
        self.units += [opcode | (register & 0xff) << 8, *rest]

    def op2(self, opcode, first, second, *rest):
        self.op(opcode, first & 15 | (second & 15) << 4, *rest)

    def op3(self, opcode, first, second, third):
        self.op(opcode, first, second & 0xff | (third & 0xff) << 8)

    def call(self, opcode, reference, registers):
        nibbles = [register & 15 for register in registers] + [0] * 5
        self.op2(opcode, nibbles[4], len(registers), reference, sum(nibbles[i] << 4 * i for i in range(4)))

    def branch(self, opcode, registers, label):
        """goto/16, goto/32 or an if. `registers` is the high byte of its first unit."""
        self.jumps.append((len(self.units), label))
        self.op(opcode, registers, *[0] * (2 if opcode == 0x2a else 1))

    def switch(self, opcode, register, labels):
        self.tables.append((len(self.units), labels))
        self.op(opcode, register, 0, 0)

    def fill_array(self, register, width, count):
        self.switch(FILL_ARRAY_DATA, register, [0x300, width, *halves(count), *[7] * ((width * count + 1) // 2)])

    def table(self, at, content):
        opcode = self.units[at] & 0xff
        if opcode == FILL_ARRAY_DATA:
            return content
        keys = [0, 0] if opcode == PACKED_SWITCH else [unit for key in range(len(content)) for unit in halves(key - 1)]
        targets = [unit for label in content for unit in halves(self.labels[label] - at)]
        return [0x100 if opcode == PACKED_SWITCH else 0x200, len(content), *keys, *targets]

    def assemble(self, n_registers, n_ins, n_outs=5):
        for at, label in self.jumps:
            size = 2 if self.units[at] & 0xff == 0x2a else 1
            self.units[at + 1:at + 1 + size] = halves(self.labels[label] - at)[:size]
        for at, content in self.tables:
            self.units += [0] * (len(self.units) % 2)
            self.units[at + 1:at + 3] = halves(len(self.units) - at)
            self.units += self.table(at, content)
        tries = [Try(self.labels[start], self.labels[end] - self.labels[start],
                     [(type, self.labels[label]) for type, label in handlers])
                 for start, end, handlers in self.tries if self.labels[end] > self.labels[start]]
        return Code(n_registers, n_ins, self.units, n_outs, tries)
