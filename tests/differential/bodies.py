"""Seeded method bodies: blocks of statements, joined by branches, switches and handlers in any order."""
from assembler import PACKED_SWITCH, SPARSE_SWITCH
from dexfile import OBJECT, STATIC, MethodId
from library import EXCEPTIONS, THROWABLE
from statements import HOMES, N_LOCALS, Statements, kind_of, move_kind, words


class Body(Statements):
    def __init__(self, family, cls, method, flags):
        super().__init__(family, cls)
        self.method = method
        self.arguments = [cls.name] * (not flags & STATIC) + list(method.parameters)
        self.n_ins = sum(map(words, self.arguments))
        self.n_registers = N_LOCALS + self.random.choice([0] * 12 + [3, 20, 70, 300]) + self.n_ins
        self.n_blocks = self.random.choice([1, 1, 2, 3, 4, 6, 9])

    def prologue(self):
        for kind, homes in HOMES.items():
            for register in homes:
                type = {"I": self.random.choice("ZBSCI"), "L": self.family.any_reference()}.get(kind, kind)
                self.make(type, register)
        source = self.n_registers - self.n_ins
        for number, type in enumerate(self.arguments):
            register = self.result(type)
            self.op(2 + 3 * move_kind(type), register, source)
            if number == 0 and self.method.name == "<init>" and not self.is_odd(2):
                self.call(0x70, MethodId(self.cls.super or OBJECT, "<init>"), [register])
            source += words(type)

    def leave(self):
        returns = self.family.any_type() if self.is_odd(0.2) else self.method.returns
        if self.random.random() < 0.1:
            self.op(0x27, self.operand(THROWABLE))
        elif returns == "V":
            self.op(0x0e)
        else:
            self.op(0x0f + move_kind(returns), self.operand(returns))

    def any_block(self):
        return self.random.randrange(self.n_blocks)

    def end_block(self):
        random, choice = self.random, self.random.randrange(10)
        type = random.choice(["I", "I", OBJECT])
        test = random.randrange(2 if kind_of(type) == "L" and not self.is_odd() else 6)
        if not self.is_odd():
            self.op(0x00)  # so that no branch leads to itself
        if choice < 3:
            self.branch(0x38 + test, self.operand(type), self.any_block())
        elif choice < 5:
            left, right = self.operands([type, type])
            self.branch(0x32 + test, left | right << 4, self.any_block())
        elif choice == 5:
            self.branch(random.choice([0x29, 0x2a]), 0, self.any_block())
        elif choice == 6:
            self.switch(random.choice([PACKED_SWITCH, SPARSE_SWITCH]), self.operand("I"),
                        [self.any_block() for _ in range(random.randrange(1, 4))])
        elif choice == 7:
            self.leave()

    def guard(self, block):
        """Puts a block under a try item, whose handlers are other blocks or a move-exception that leads to one."""
        types = [self.family.any_class() if self.is_odd(3) else self.random.choice(EXCEPTIONS)
                 for _ in range(self.random.randrange(3))]
        types += [None] * (not types or self.random.random() < 0.3)
        handlers = [(type, self.random.choice(["catch", "catch", self.any_block()])) for type in types]
        self.tries.append((block, block + 1, handlers))

    def damage(self):
        """Changes the registers of one unit. Opcodes and indexes stay, since o=a walks code that has failed."""
        starts = [at for at in self.labels.values() if at < len(self.units) and self.units[at]]
        self.units[self.random.choice(starts or [0])] ^= 1 << self.random.randrange(8, 16)

    def code(self):
        self.prologue()
        for block in range(self.n_blocks):
            self.label(block)
            for _ in range(self.random.choice([0, 1, 1, 2, 2, 4])):
                self.statement()
            self.leave() if block == self.n_blocks - 1 and not self.is_odd(0.2) else self.end_block()
            if self.random.random() < 0.15:
                self.guard(block)
        self.label(self.n_blocks)
        if self.tries:
            self.label("catch")
            self.op(0x0d, self.result(THROWABLE))
            self.branch(0x29, 0, self.any_block())
        if self.is_odd():
            self.damage()
        return self.assemble(self.n_registers, self.n_ins, self.random.randrange(5) if self.is_odd(0.5) else 5)
