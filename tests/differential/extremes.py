"""Classes of extreme shapes: each function makes one thing as large as it is asked to."""
import itertools

from assembler import Assembler
from dexfile import ABSTRACT, INTERFACE, NATIVE, OBJECT, PUBLIC, STATIC, Class, Code, FieldId, MethodId, Try

NOP, RETURN_VOID, NULL_TO_V0, THROW_V0 = 0x00, 0x0e, 0x12, 0x27
CHECK_CAST, IF_EQZ, GOTO_32, SGET, INVOKE_VIRTUAL = 0x1f, 0x38, 0x2a, 0x60, 0x6e
ONE_ARGUMENT = 0x1000


def with_code(code, n_methods=1, name="LMain;"):
    return Class(name, methods={MethodId(name, f"m{i}"): (PUBLIC | STATIC, code) for i in range(n_methods)})


def chain(depth, prefix="LC"):
    """The deepest class is last."""
    names = [OBJECT] + [f"{prefix}{level};" for level in range(depth)]
    return [Class(name, super) for super, name in itertools.pairwise(names)]


def interfaces(count, prefix="LI"):
    return [Class(f"{prefix}{number};", flags=PUBLIC | INTERFACE | ABSTRACT) for number in range(count)]


def deep_classes(depth):
    return chain(depth)[::-1]


def deep_interfaces(depth):
    classes = interfaces(depth)
    for cls, parent in itertools.pairwise(classes):
        cls.interfaces = [parent.name]
    return classes


def cycle(length):
    classes = chain(length)
    classes[0].super = classes[-1].name
    return classes


def nested_values(depth):
    return [Class("LMain;", static_values=b"\1" + b"\x1c\1" * depth + b"\x1e")]


def long_name(size):
    return [Class("L" + "n" * (size - 2) + ";")]


def colliding_class_names(n_bits):
    """"Aa" and "BB" have the same hash."""
    return [Class(f"L{''.join(parts)};") for parts in itertools.product(("Aa", "BB"), repeat=n_bits)]


def colliding_member_names(count):
    return [Class("LMain;", fields={FieldId("LMain;", f"{'n' * 1030}{i}", "I"): STATIC for i in range(count)})]


def listed_interfaces(n_classes, n_interfaces, name_size=1):
    listed = interfaces(n_interfaces, "L" + "I" * name_size)
    names = [cls.name for cls in listed]
    return listed + [Class(f"LUser{number};", interfaces=names) for number in range(n_classes)]


def wide_vtables(n_methods, n_heirs):
    base = Class("LBase;", methods={MethodId("LBase;", f"m{i}"): (PUBLIC | NATIVE, None) for i in range(n_methods)})
    return [base] + [Class(f"LHeir{number};", base.name) for number in range(n_heirs)]


def long_method(n_units):
    return [with_code(Code(1, 0, [NOP] * (n_units - 1) + [RETURN_VOID]))]


def branches(n_registers, n_branches):
    return with_code(Code(n_registers, 0, [NULL_TO_V0] + [IF_EQZ, 2] * n_branches + [RETURN_VOID]))


def wide_method(n_registers, n_branches):
    return [branches(n_registers, n_branches)]


def wide_methods(n_classes, n_registers, n_branches):
    """Far enough apart, and in a file large enough, for each to go to a thread of its own."""
    classes = []
    for number in range(n_classes):
        _, code = branches(n_registers, n_branches).methods.popitem()[1]
        classes += [with_code(code, name=f"LMain{number};"), *chain(7, f"LFiller{number}_")]
    return [*classes, Class("LPadding;", static_values=b"\x80\x80\x40" + b"\x1e" * (1 << 20))]


def slow_loop(n_registers):
    """Each pass of the loop carries a new type one register further."""
    code = Assembler()
    code.op(NULL_TO_V0)
    for register in range(1, n_registers):
        code.op(0x09, 0, register, 0)
    code.label("loop")
    for register in range(n_registers - 1, 0, -1):
        code.op(0x09, 0, register, register - 1)
    code.op(0x1a, 0, 0)
    code.branch(GOTO_32, 0, "loop")
    return [with_code(code.assemble(n_registers, 0))]


def many_handlers(n_throws, n_handlers):
    units = [NULL_TO_V0] + [0x1d] * n_throws + [RETURN_VOID]
    handlers = [("Ljava/lang/Throwable;", len(units) - 1)] * n_handlers
    return [with_code(Code(1, 0, units, tries=[Try(1, n_throws, handlers)]))]


def shared_dead_code(n_methods, n_units):
    return [with_code(Code(1, 0, [RETURN_VOID] + [NOP] * n_units), n_methods)]


def shared_maps(n_methods, n_gc_points):
    return [with_code(Code(2040, 0, [NULL_TO_V0] + [THROW_V0] * n_gc_points), n_methods)]


def deep_joins(depth, n_registers, n_merges):
    """Every register holds the deepest class at each jump, and Object where it lands."""
    classes, code = chain(depth), Assembler()
    for type, n_jumps in ((OBJECT, 1), (classes[-1].name, n_merges)):
        code.op(NULL_TO_V0)
        code.op(CHECK_CAST, 0, type)
        for register in range(1, n_registers):
            code.op(0x09, 0, register, 0)
        code.op(NULL_TO_V0)
        code.switch(0x2b, 0, ["end"] * n_jumps)
    code.label("end")
    code.op(RETURN_VOID)
    return [*classes, with_code(code.assemble(n_registers, 0))]


def deep_subtype_tests(depth, n_calls):
    classes = chain(depth)
    method = MethodId(classes[0].name, "m")
    classes[0].methods[method] = PUBLIC | NATIVE, None
    units = [NULL_TO_V0, CHECK_CAST, classes[-1].name] + [INVOKE_VIRTUAL | ONE_ARGUMENT, method, 0] * n_calls
    return [*classes, with_code(Code(1, 0, units + [RETURN_VOID]))]


def deep_failing_lookups(depth, n_lookups):
    classes = chain(depth)
    return [*classes, with_code(Code(1, 0, [RETURN_VOID] + [SGET, FieldId(classes[-1].name, "no", "I")] * n_lookups))]


def deep_mirandas(depth, n_methods, n_classes):
    classes, (interface,) = chain(depth), interfaces(1)
    interface.methods = {MethodId(interface.name, f"m{i}"): (PUBLIC | ABSTRACT, None) for i in range(n_methods)}
    leaves = [Class(f"LLeaf{number};", classes[-1].name, interfaces=[interface.name]) for number in range(n_classes)]
    return [*classes, interface, *leaves]
