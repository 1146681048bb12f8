"""The rules of older releases and vendor builds that no recorded output shows, each on every profile."""
import shutil
import struct
import tempfile
from pathlib import Path

import example
import support
from example import Odex
from generated import dexfile
from dexfile import ABSTRACT, CONSTRUCTOR, FINAL, INTERFACE, OBJECT, PUBLIC, STATIC, VOLATILE
from dexfile import Class, Code, FieldId, MethodId

RELEASES = ("2.2", "2.3", "4.0.3", "4.0.4", "4.1", "4.2", "4.3", "4.4")
VERIFIED, QUICKENED = 0x10000, 0x20000
A, STRING = "Lp/A;", "Ljava/lang/String;"
RETURN_VOID, NULL_TO_V0 = 0x000e, 0x0012
OBJECT_INIT = MethodId(OBJECT, "<init>")


def span(first, last):
    return set(RELEASES[RELEASES.index(first):RELEASES.index(last) + 1])


def with_code(units, registers=2, parameters=(), returns="V", ins=None, **more):
    code = Code(registers, len(parameters) if ins is None else ins, units)
    return Class(A, methods={MethodId(A, "f", returns, parameters): (PUBLIC | STATIC, code)}, **more)


class Made(Odex):
    """The ODEX of a generated DEX, whose first class and first code item are those under test."""

    def __init__(self, path):
        super().__init__(path)
        classes_at, = struct.unpack_from("<I", self.dex, 100)
        self.flags_at = classes_at + 4

    def marks(self, index=0):
        return struct.unpack_from("<I", self.dex, self.flags_at + 32 * index)[0] & (VERIFIED | QUICKENED)

    def units(self, count):
        map_at, = struct.unpack_from("<I", self.dex, 52)
        sections = {kind: at for kind, _, at in struct.iter_unpack("<3I", self.dex[map_at + 4:])}
        return list(struct.unpack_from(f"<{count}H", self.dex, sections[0x2001] + 16))


class Case(example.Case):
    @classmethod
    def setUpClass(cls):
        cls.roots = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="dexoptd-")))

    def root_for(self, release):
        """One for each release, so that its boot files are built once."""
        root = self.roots / release
        return root if root.exists() else shutil.copytree(self.root, root)

    def make(self, release, content, flags="m=y,u=n", more=()):
        """None if the input is refused."""
        source = self.scratch / "input.jar"
        source.write_bytes(content if isinstance(content, bytes) else dexfile.archive(dexfile.write(content)))
        done = support.run("dexoptctl", "optimize", source, "-o", self.out, "--root", self.root_for(release),
                           "--release", release, "--flags", flags, *more)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        return None if done.returncode else Made(self.out)

    def releases_where(self, holds, content, **options):
        return {release for release in RELEASES if holds(self.make(release, content, **options))}

    def assert_accepted_by(self, releases, content):
        self.assertEqual(self.releases_where(bool, content), releases)

    def assert_verified_by(self, releases, *classes):
        self.assertEqual(self.releases_where(lambda made: made and made.marks() & VERIFIED, classes), releases)

    def assert_opcode_in(self, releases, opcode, *classes, at=0, **options):
        self.assertEqual(self.releases_where(lambda made: made.units(at + 1)[at] & 0xff == opcode, classes, **options),
                         releases)


class WholeFiles(Case):
    def test_unknown_access_flags(self):
        self.assert_accepted_by({"4.4"}, [Class(A, flags=PUBLIC | 0x40000)])
        self.assert_accepted_by({"4.4"}, [Class(A, fields={FieldId(A, "x", "I"): 0x200})])

    def test_a_class_that_claims_to_be_verified(self):
        self.assert_verified_by(span("2.2", "4.3"), with_code([0x0011], flags=PUBLIC | VERIFIED))

    def test_more_arguments_than_registers_fail_only_the_method_in_2_2(self):
        classes = [with_code([RETURN_VOID], registers=1, parameters=("I", "I"))]
        self.assert_accepted_by({"2.2"}, classes)
        self.assertEqual(self.make("2.2", classes).marks(), 0)

    def test_an_entry_marked_as_encrypted(self):
        archive = bytearray(dexfile.archive(dexfile.write([Class(A)])))
        archive[archive.rindex(b"PK\1\2") + 8] |= 1
        self.assert_accepted_by(span("2.2", "4.3"), bytes(archive))

    def test_header_flags_record_the_options_up_to_2_3(self):
        for flags, bits in (("v=a,o=v", 0xd), ("v=a,o=n", 0x1), ("v=n,o=a", 0xc), ("v=n,o=v", 0), ("v=r,o=f", 0xd)):
            self.assertEqual([self.make(release, [Class(A)], flags).data[32] for release in ("2.3", "4.0.3")],
                             [bits, 0])


class Verdicts(Case):
    def test_an_abstract_method_that_is_not_public_implements_an_interface_from_4_3(self):
        interface = Class("Lp/I;", flags=PUBLIC | INTERFACE | ABSTRACT,
                          methods={MethodId("Lp/I;", "m"): (PUBLIC | ABSTRACT, None)})
        self.assert_verified_by(span("4.3", "4.4"), Class(A, flags=PUBLIC | ABSTRACT, interfaces=["Lp/I;"],
                                                          methods={MethodId(A, "m"): (ABSTRACT, None)}), interface)

    def test_a_boolean_as_a_float(self):
        self.assert_verified_by(set(RELEASES) - {"4.0.3"}, with_code([0x107f, RETURN_VOID], parameters=("Z",)))

    def test_an_element_of_null_as_a_reference(self):
        self.assert_verified_by(span("4.1", "4.4"), with_code([NULL_TO_V0, 0x0144, 0, 0x0111], returns=OBJECT))

    def test_a_wide_store_into_null_needs_a_pair_up_to_2_3(self):
        self.assert_verified_by(span("4.0.3", "4.4"), with_code([NULL_TO_V0, 0x004c, 0, RETURN_VOID]))

    def test_a_byte_opcode_on_a_boolean_field(self):
        field = FieldId(A, "z", "Z")
        self.assert_verified_by(span("4.0.3", "4.4"), with_code([0x016b, field, RETURN_VOID], parameters=("B",),
                                                                fields={field: STATIC}))

    def test_a_list_that_names_the_result_slot(self):
        absolute = MethodId("Ljava/lang/Math;", "abs", "I", ("I",))
        self.assert_verified_by(span("4.0.3", "4.4"),
                                with_code([NULL_TO_V0, 0x1071, absolute, 0, 0x1071, absolute, 2, RETURN_VOID]))

    def test_an_empty_range_beyond_the_registers(self):
        self.assert_verified_by(span("2.2", "2.3"), with_code([0x0077, MethodId(A, "f"), 9, RETURN_VOID]))

    def test_execute_inline_range_fails_only_if_reached_up_to_2_3(self):
        self.assert_verified_by(span("2.2", "2.3"), with_code([RETURN_VOID, 0x00ef, 0, 0]))
        self.assert_verified_by(set(), with_code([0x00ef, 0, 0, RETURN_VOID]))

    def test_jumbo_instructions(self):
        new_object = [0x03ff, OBJECT, 0, 1, 0x24ff, OBJECT_INIT, 0, 1, 1, RETURN_VOID]
        self.assert_verified_by(span("4.0.3", "4.0.4"), with_code(new_object))
        self.assertEqual(self.make("4.0.4", [with_code(new_object)]).units(5)[4], 0xf2ff)
        self.assert_verified_by(set(), with_code([0x27ff, 0, 0, 0, RETURN_VOID]))


class Rewrites(Case):
    def test_jumbo_fields_are_rewritten_only_if_volatile(self):
        for type, selector, on_one, on_several in (("I", 0x06, 0x06, 0xf3), ("J", 0x07, 0xf4, 0xf4),
                                                   (OBJECT, 0x0f, 0x0f, 0xf8), ("J", 0x0e, 0xf7, 0xf7)):
            field = FieldId(A, "x", type)
            for field_flags, flags, wanted in ((0, "u=n", selector), (VOLATILE, "u=y", on_one),
                                               (VOLATILE, "u=n", on_several)):
                dead = with_code([RETURN_VOID, selector << 8 | 0xff, field, 0, 0, 0], fields={field: field_flags})
                self.assertEqual(self.make("4.0.3", [dead], flags).units(2)[1], wanted << 8 | 0xff)

    def test_a_volatile_field_beyond_64_kib(self):
        far = FieldId(A, "z", "J")
        fields = {FieldId(A, f"f{number}", "J"): 0 for number in range(8192)} | {far: VOLATILE}
        self.assert_opcode_in(span("4.0.3", "4.4"), 0xe8, with_code([RETURN_VOID, 0x0053, far], fields=fields), at=1)

    def test_object_init_by_range(self):
        self.assert_opcode_in(span("4.0.3", "4.4"), 0xf0, with_code([RETURN_VOID, 0x0176, OBJECT_INIT, 0]), at=1)

    def test_the_return_barrier(self):
        code = Code(1, 1, [0x1070, OBJECT_INIT, 0, RETURN_VOID])
        immutable = Class(A, fields={FieldId(A, "x", "I"): FINAL}, methods={MethodId(A, "<init>"): (CONSTRUCTOR, code)})
        self.assert_opcode_in(span("4.0.3", "4.4"), 0xf1, immutable, at=3)

    def test_direct_calls_are_inlined_up_to_2_3_and_by_vm_build_28(self):
        call = with_code([RETURN_VOID, 0x0176, MethodId("Ljava/lang/Math;", "abs", "I", ("I",)), 0])
        self.assert_opcode_in(span("2.2", "2.3"), 0xef, call, at=1)
        made = self.make("4.3", [call], more=("--config", self.config("[system]\nvm_build = 28")))
        self.assertEqual((made.vm_build, made.units(3)[1:]), (28, [0x01ef, 7]))

    def test_strict_math_is_inlined_from_4_2(self):
        call = with_code([RETURN_VOID, 0x1071, MethodId("Ljava/lang/StrictMath;", "abs", "I", ("I",)), 0])
        self.assert_opcode_in(span("4.2", "4.4"), 0xee, call, at=1)

    def test_a_duplicate_of_a_boot_class_is_marked_in_2_3(self):
        self.assertEqual(self.releases_where(lambda made: made.marks(), [Class(STRING)], flags="o=a"), {"2.3"})

    def test_shared_code_is_verified_before_it_is_quickened_in_2_2(self):
        code = Code(1, 0, [NULL_TO_V0, 0x106e, MethodId(OBJECT, "hashCode", "I"), 0, RETURN_VOID])
        classes = [Class(name, methods={MethodId(name, "f"): (STATIC, code)}) for name in (A, "Lp/B;")]
        self.assertEqual(self.releases_where(lambda made: made.marks(1), classes), {"2.2"})


if __name__ == "__main__":
    support.main()
