"""Seeded families of classes that extend, implement and use each other, for the linker and the memo."""
from bodies import Body
from dexfile import (ABSTRACT, CONSTRUCTOR, FINAL, INTERFACE, NATIVE, OBJECT, PRIVATE, PROTECTED, PUBLIC, STATIC,
                     VOLATILE, Class, FieldId, MethodId)
from library import (CORE_CLASSES, CORE_FIELDS, CORE_INTERFACES, CORE_METHODS, CORE_TYPES, DUPLICATES, MISSING,
                     ODD_SUPERS, PRIMITIVES, STRING)

SIGNATURES = [("run", "V", ()), ("finalize", "V", ()), ("clone", OBJECT, ()), ("toString", STRING, ()),
              ("size", "I", ()), ("m", "V", ()), ("m", "V", ("I",)), ("n", "J", ("D", "Z"))]


class Family:
    """`oddity` is the chance of each choice that no compiler would make."""

    def __init__(self, random, number, oddity):
        self.random, self.oddity = random, oddity
        packages = ["a/", "a/", "z/", "a/b/", "", "é/", "java/lang/"]
        self.names = [f"L{random.choice(packages)}F{number}{letter};" for letter in "ABCDEFGH"]
        if number < len(DUPLICATES) and self.is_odd(4):
            self.names[random.randrange(len(self.names))] = DUPLICATES[number]
        self.signatures = SIGNATURES + [self.any_signature(name) for name in "opq"]
        self.classes = []
        for name in self.names:
            self.classes.append(self.declare(name))
        self.fields = [item for cls in self.classes for item in cls.fields.items()]
        self.methods = [(method, flags | cls.flags & INTERFACE)
                        for cls in self.classes for method, (flags, _) in cls.methods.items()
                        if not (cls.flags & INTERFACE and flags & STATIC) or self.is_odd()]
        for cls in self.classes:
            self.define(cls)

    def is_odd(self, factor=1):
        return self.random.random() < self.oddity * factor

    def any_class(self):
        return self.random.choice([MISSING, *DUPLICATES, *ODD_SUPERS] if self.is_odd() else self.names + CORE_TYPES)

    def any_array(self):
        base = self.random.choice(PRIMITIVES) if self.random.random() < 0.5 else self.any_class()
        return "[" * self.random.choice([1, 1, 1, 2, 3]) + base

    def any_reference(self):
        return self.any_array() if self.random.random() < 0.3 else self.any_class()

    def any_type(self):
        return self.random.choice(PRIMITIVES) if self.random.random() < 0.6 else self.any_reference()

    def any_signature(self, name):
        returns = "V" if self.random.random() < 0.3 else self.any_type()
        return name, returns, tuple(self.any_type() for _ in range(self.random.randrange(3)))

    def any_access(self):
        return self.random.choice([0, PRIVATE, PROTECTED]) if self.is_odd(4) else PUBLIC

    def declare(self, name):
        random = self.random
        kind = random.choice([0, 0, 0, ABSTRACT, ABSTRACT, INTERFACE | ABSTRACT, INTERFACE | ABSTRACT])
        cls = Class(name, flags=kind | (0 if self.is_odd(1.5) else PUBLIC) | (FINAL if self.is_odd(0.5) else 0))
        interfaces = [other.name for other in self.classes if other.flags & INTERFACE] * 2 + CORE_INTERFACES
        supers = [other.name for other in self.classes if not other.flags & INTERFACE] * 3 + CORE_CLASSES
        if self.is_odd(0.5):
            cls.super = random.choice([*self.names, *ODD_SUPERS, MISSING, None])
        elif not kind & INTERFACE or self.is_odd():
            cls.super = random.choice(supers)
        cls.interfaces = list(dict.fromkeys(self.any_class() if self.is_odd(0.3) else random.choice(interfaces)
                                            for _ in range(random.choice([0, 0, 1, 1, 2, 3]))))
        self.declare_fields(cls)
        self.declare_methods(cls)
        return cls

    def declare_fields(self, cls):
        random = self.random
        for _ in range(random.choice([0, 1, 2, 4, 9])):
            is_static = random.random() < 0.3 or cls.flags & INTERFACE and not self.is_odd()
            flags = self.any_access() | (STATIC if is_static else 0) | random.choice([0] * 5 + [VOLATILE] * 2 + [FINAL])
            name, type = ("shared", "I") if self.is_odd(2) else (random.choice("abcdefgh"), self.any_type())
            cls.fields[FieldId(cls.name, name, type)] = flags

    def declare_methods(self, cls):
        random = self.random
        for signature in random.sample(self.signatures, random.randrange(4)):
            if cls.flags & INTERFACE and signature[0] in ("clone", "finalize") and not self.is_odd(4):
                continue
            flags = self.any_access() | (random.choice([STATIC, FINAL, PRIVATE, 0x8000]) if self.is_odd(2) else 0)
            if cls.flags & INTERFACE and not self.is_odd() or cls.flags & ABSTRACT and random.random() < 0.3:
                flags |= ABSTRACT
            elif random.random() < 0.85:
                flags |= NATIVE
            cls.methods[MethodId(cls.name, *signature)] = flags, None
        if not cls.flags & INTERFACE:
            flags = self.any_access() | CONSTRUCTOR | random.choice([0, NATIVE, NATIVE])
            cls.methods[MethodId(cls.name, "<init>")] = flags, None
        flags = PUBLIC | (STATIC if cls.flags & INTERFACE else random.choice([0, STATIC]))
        cls.methods[MethodId(cls.name, *self.any_signature("main"))] = flags, None

    def define(self, cls):
        for method, (flags, _) in cls.methods.items():
            if not flags & (ABSTRACT | NATIVE):
                cls.methods[method] = flags, self.borrowed_code(method) or Body(self, cls, method, flags).code()

    def borrowed_code(self, method):
        if not self.is_odd(2):
            return None
        return next((code for cls in self.classes for other, (_, code) in cls.methods.items()
                     if code and other[1:] == method[1:]), None)

    def named_through_another(self, member):
        """The same member as a subclass, or now and then any class, would name it."""
        heirs = [cls.name for cls in self.classes if member.owner in (cls.super, *cls.interfaces)]
        if self.is_odd():
            return member._replace(owner=self.any_class())
        return member._replace(owner=self.random.choice(heirs)) if heirs and self.is_odd(8) else member

    def any_field(self):
        field, flags = self.random.choice(self.fields if self.fields and self.random.random() < 0.9 else CORE_FIELDS)
        return self.named_through_another(field), flags

    def any_method(self):
        is_own = self.methods and self.random.random() < 0.7
        method, flags = self.random.choice(self.methods if is_own else CORE_METHODS)
        return self.named_through_another(method), flags


def generate(random, n_families, oddity):
    classes = [cls for number in range(n_families) for cls in Family(random, number, oddity).classes]
    random.shuffle(classes)
    return classes
