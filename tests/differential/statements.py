"""
Seeded straight-line code. Each kind of value has its home registers, so that most merges are harmless. An
operand is usually made to fit; now and then it is whatever its register holds, and the verifier decides.
"""
from assembler import Assembler, halves
from dexfile import ABSTRACT, FINAL, INTERFACE, OBJECT, PRIVATE, STATIC, MethodId
from library import ARRAY_LIST, PRIMITIVES, STRING

HOMES = {"I": [0, 1, 2], "F": [3], "J": [4], "D": [6], "L": [8, 9, 10, 11]}
ZERO, N_LOCALS = 12, 13
CONSTANTS = {"Z": [0, 1], "B": [2, 127, -1, -128], "S": [128, 32767, -129, -32768], "C": [128, 32768, 65535],
             "I": [65536, -32769], "F": [0, 1, 0x3f800000]}
SUFFIXES = {"I": 0, "F": 0, "J": 1, "D": 1, "L": 2, "[": 2, "Z": 3, "B": 4, "C": 5, "S": 6}
WIDTHS = {"Z": 1, "B": 1, "S": 2, "C": 2, "I": 4, "F": 4, "J": 8, "D": 8}

# The result and the operands of neg-int to int-to-short, of cmpl-float to cmp-long, and of add-int to rem-double.
UNARY = "II II JJ JJ FF DD JI FI DI IJ FJ DJ IF JF DF ID JD FD BI CI SI".split()
COMPARE = "ZFF ZFF ZDD ZDD ZJJ".split()
BINARY = ["III"] * 11 + ["JJJ"] * 8 + ["JJI"] * 3 + ["FFF"] * 5 + ["DDD"] * 5


def kind_of(type):
    return "L" if type[0] in "L[" else "I" if type in "ZBSC" else type


def words(type):
    return 2 if type in ("J", "D") else 1


def move_kind(type):
    """0 for narrow, 1 for wide, 2 for object: the step between the forms of move-result and return."""
    return 2 if kind_of(type) == "L" else words(type) - 1


class Statements(Assembler):
    def __init__(self, family, cls):
        super().__init__()
        self.family, self.cls, self.random, self.is_odd = family, cls, family.random, family.is_odd
        self.daring = self.random.choice([0, 0.05, 0.15, 0.4])
        self.holds = {}  # the type last written to each register, whatever the control flow

    def home(self, type, busy=()):
        if self.is_odd(0.2):
            return self.random.randrange(N_LOCALS)
        homes = HOMES[kind_of(type)]
        return self.random.choice([register for register in homes if register not in busy] or homes)

    def result(self, type, busy=()):
        register = self.home(type, busy)
        self.holds[register] = type
        return register

    def constant(self, type, register):
        random = self.random
        if words(type) == 2:
            opcode, size = random.choice([(0x16, 1), (0x17, 2), (0x18, 4), (0x19, 1)])
            return self.op(opcode, register, *[3] * size)
        value = 0 if kind_of(type) == "L" else random.choice(CONSTANTS[type])
        if -8 <= value < 8:
            self.op2(0x12, register, value)
        elif -32768 <= value < 32768:
            self.op(0x13, register, value)
        elif value & 0xffff:
            self.op(0x14, register, *halves(value))
        else:
            self.op(0x15, register, value >> 16)

    def make(self, type, register):
        """Gives `register` a constant that fits `type`, or a value of exactly that type."""
        self.holds[register] = type
        if type == STRING:
            return self.op(0x1a, register, 0) if self.random.random() < 0.8 else self.op(0x1b, register, 0, 0)
        if self.random.random() < (0.1 if kind_of(type) == "L" else 0.5):
            return self.constant(type, register)
        self.op2(0x12, register, 0)
        if kind_of(type) == "L":
            return self.op(0x1f, register, type)
        self.op2(0x12, ZERO, 0)
        self.op(0x1f, register, "[" + type)
        self.op3(0x44 + SUFFIXES[type], register, register, ZERO)

    def operand(self, type, busy=()):
        register = self.home(type, busy)
        fits = self.holds.get(register) == type or type in (kind_of(type), OBJECT)
        if not fits and self.random.random() >= self.daring:
            self.make(type, register)
        return register

    def operands(self, types):
        registers = []
        for type in types:
            registers.append(self.operand(type, registers))
        return registers

    def suffix(self, type):
        return self.random.randrange(7) if self.is_odd(0.5) else SUFFIXES[type[0]]

    def assign(self):
        type = self.family.any_type()
        self.make(type, self.home(type))

    def move(self):
        type = self.family.any_type()
        source = self.operand(type)
        target, opcode, form = self.result(type), 1 + 3 * move_kind(type), self.random.randrange(3)
        if form == 0:
            self.op2(opcode, target, source)
        else:
            self.op(opcode + form, *([target, source] if form == 1 else [0, target, source]))

    def unary(self):
        number = self.random.randrange(len(UNARY))
        source = self.operand(UNARY[number][1])
        self.op2(0x7b + number, self.result(UNARY[number][0]), source)

    def binary(self):
        first, table = self.random.choice([(0x2d, COMPARE), (0x90, BINARY), (0x90, BINARY), (0xb0, BINARY)])
        number = self.random.randrange(len(table))
        left, right = self.operands(table[number][1:])
        if first == 0xb0:
            self.op2(first + number, left, right)
            self.holds[left] = table[number][0]
        else:
            self.op3(first + number, self.result(table[number][0]), left, right)

    def literal(self):
        opcode = self.random.choice([*range(0xd0, 0xe3), *[0xd5, 0xde, 0xe1, 0xe2] * 6])
        source = self.operand(self.random.choice("ZBSCI"))
        value = self.random.choice([0, 1, 7, 8, 9, 15, 16, 23, 24, 25, 31, 32, -1])
        if opcode >= 0xe1:
            self.op2(0x01, source, source)  # the reference aborts on a shift of what is not narrow
        target = self.result(self.random.choice("IIIIZBSC"))
        if opcode < 0xd8:
            self.op2(opcode, target, source, value)
        else:
            self.op3(opcode, target, source, value)

    def array_access(self):
        array = self.family.any_array()
        element = array[1:]
        if self.random.random() < 0.5:
            registers = self.operands([array, "I"])
            self.op3(0x44 + self.suffix(element), self.result(element), *registers)
        else:
            self.op3(0x4b + self.suffix(element), *self.operands([element, array, "I"]))

    def array_whole(self):
        array, choice = self.family.any_array(), self.random.randrange(4)
        if choice == 0:
            source = self.operand(array)
            self.op2(0x21, self.result("I"), source)
        elif choice == 1:
            size = self.operand("I")
            self.op2(0x23, self.result(array), size, array)
        elif choice == 2:
            self.pass_words(0x24, 0x25, array, self.operands([array.lstrip("[")] * self.random.randrange(3)))
            self.take_result(array)
        else:
            element = self.random.choice(PRIMITIVES)
            self.fill_array(self.operand("[" + element), WIDTHS[element], self.random.randrange(4))

    def type_test(self):
        type = self.random.choice(PRIMITIVES) if self.is_odd() else self.family.any_reference()
        source, choice = self.operand(OBJECT), self.random.randrange(4)
        if choice == 0:
            self.op(0x1f, source, type)
            self.holds[source] = type
        elif choice == 1:
            self.op2(0x20, self.result("Z"), source, type)
        elif choice == 2:
            self.op(0x1c, self.result("Ljava/lang/Class;"), type)
        else:
            self.op(self.random.choice([0x1d, 0x1e]), source)

    def field_access(self):
        field, flags = self.family.any_field()
        is_put = self.random.random() < 0.5 and (not flags & FINAL or field.owner == self.cls.name or self.is_odd(4))
        is_static = bool(flags & STATIC) != self.is_odd()
        opcode = (0x60 if is_static else 0x52) + 7 * is_put + self.suffix(field.type)
        registers = self.operands([field.type] * is_put + [field.owner] * (not is_static))
        registers = registers if is_put else [self.result(field.type), *registers]
        (self.op if is_static else self.op2)(opcode, *registers, field)

    def pass_words(self, opcode, range_opcode, reference, registers):
        first = registers[0] if registers else 0
        if registers == list(range(first, first + len(registers))) and self.random.random() < 0.4:
            self.op(range_opcode, len(registers), reference, first)
        else:
            self.call(opcode, reference, registers)

    def take_result(self, type):
        if type != "V" and self.random.random() < 0.8:
            self.op(0x0a + move_kind(type), self.result(type))

    def invoke_opcode(self, method, flags):
        if self.is_odd(1.5):
            return self.random.randrange(0x6e, 0x73)
        if flags & (STATIC | PRIVATE):
            return 0x71 if flags & STATIC else 0x70
        return 0x72 if flags & INTERFACE else 0x6f if method.owner == self.cls.super else 0x6e

    def invoke(self):
        method, flags = self.family.any_method()
        if method.name == "<init>" and not self.is_odd():
            return self.construct()
        types = [method.owner] * (not flags & STATIC) + list(method.parameters)
        registers = [register + i for type, register in zip(types, self.operands(types)) for i in range(words(type))]
        opcode = self.invoke_opcode(method, flags)
        self.pass_words(opcode, opcode + 6, method, registers)
        self.take_result(method.returns)

    def construct(self):
        concrete = [cls.name for cls in self.family.classes if not cls.flags & ABSTRACT or self.is_odd()]
        type = self.random.choice(concrete + [OBJECT, ARRAY_LIST])
        register = self.result(type)
        self.op(0x22, register, type)
        if self.random.random() < self.daring:
            self.statement()
        if self.random.random() >= self.daring:
            owner = self.family.any_class() if self.is_odd() else type
            self.pass_words(0x70, 0x76, MethodId(owner, "<init>"), [register])

    def statement(self):
        self.random.choice([self.assign, self.assign, self.assign, self.move, self.unary, self.binary, self.literal,
                            self.array_access, self.array_whole, self.type_test, self.field_access,
                            self.field_access, self.invoke, self.invoke, self.construct])()
