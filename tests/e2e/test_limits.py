"""Past a limit the refusal is clear, within 1 GiB of address space and 5 s of processor time on eight threads."""
import resource
import struct
import zipfile
import zlib

import example
import support
from generated import dexfile, extremes, mutants

MIB = 1 << 20
QUICKENED = 2  # in the third byte of a class's flags
VERIFIER_WORK, LINKER_WORK = "verifier's limit on the work", "linker's limit on the work"


def confine():
    if not support.SANITIZERS and "-O0" not in support.BUILD_FLAGS:
        resource.setrlimit(resource.RLIMIT_AS, (1024 * MIB, 1024 * MIB))
        resource.setrlimit(resource.RLIMIT_CPU, (5, 5))


def zeros_archive(n_mib, claimed_size):
    """classes.dex inflates to `n_mib` MiB."""
    deflater = zlib.compressobj(wbits=-15)
    block = deflater.compress(bytes(MIB)) + deflater.flush(zlib.Z_FULL_FLUSH)
    data = bytearray(dexfile.archive(block * n_mib + deflater.flush()))
    directory = data.rindex(b"PK\1\2")
    struct.pack_into("<H", data, directory + 10, zipfile.ZIP_DEFLATED)
    struct.pack_into("<I", data, directory + 24, claimed_size)
    return data


@support.unless_sanitized("thread")
class Limits(example.Case):
    def optimize(self, content, status, flags="v=a,o=v,m=y"):
        is_archive = isinstance(content, (bytes, bytearray))
        source = self.scratch / ("input.apk" if is_archive else "input.dex")
        source.write_bytes(content if is_archive else dexfile.write(content))
        done = self.ctl("optimize", source, "-o", self.out, "--root", self.root, "--jobs", 8, "--flags", flags,
                        status=status, preexec_fn=confine)
        return source, done

    def assert_refused(self, content, cause, **options):
        source, done = self.optimize(content, 1, **options)
        self.assertRegex(done.stderr, f"{source.name}: .*{cause}")
        self.assertFalse(self.out.exists())

    def assert_all_verified(self, classes):
        _, done = self.optimize(classes, 0)
        self.assertIn(f": {len(classes)} verified", done.stdout.splitlines()[-1])
        self.out.unlink()

    def test_inflated_size(self):
        self.assert_refused(zeros_archive(1536, 1536 * MIB), "limit")

    def test_an_entry_that_inflates_to_more_than_it_claims(self):
        self.assert_refused(zeros_archive(1536, 4096), "inflate")

    def test_archive_entries_past_65535_do_not_exist(self):
        path = example.write_archive(self.scratch / "many.zip", {str(number): b"" for number in range(65534)})
        with zipfile.ZipFile(path, "a") as archive:
            archive.write(example.EXAMPLES / "app.dex", "classes.dex")
            archive.writestr("classes.dey", b"")
        content = path.read_bytes()
        self.optimize(content, 0)
        self.out.unlink()
        self.assert_refused(content.replace(b"classes.dex", b"classes.dew").replace(b".dey", b".dex"), "classes.dex")

    def test_nesting_of_values(self):
        self.assert_all_verified(extremes.nested_values(256))
        self.assert_refused(extremes.nested_values(257), "nest deeper than the limit of 256")
        self.assert_refused(extremes.nested_values(MIB), "nest deeper than the limit of 256")

    def test_length_of_a_name(self):
        self.assert_all_verified(extremes.long_name(65535))
        self.assert_refused(extremes.long_name(65536), "limit of 65535 bytes")

    def test_depth_of_the_hierarchy(self):
        self.assert_all_verified(extremes.deep_classes(8192))
        self.assert_refused(extremes.deep_classes(8193), "deeper than the limit of 8192")

    def test_a_long_cycle_fails_only_its_classes(self):
        self.assertIn("20000 classes: 0 verified", self.optimize(extremes.cycle(20000), 0)[1].stdout)

    def test_size_of_class_tables(self):
        self.assert_all_verified(extremes.deep_interfaces(500))
        self.assert_refused(extremes.deep_interfaces(9000), "LinearAlloc")
        self.assert_all_verified(extremes.wide_vtables(20000, 100))
        self.assert_refused(extremes.wide_vtables(20000, 3000), "LinearAlloc")

    def test_listed_types(self):
        self.assert_all_verified(extremes.listed_interfaces(1000, 300))
        self.assert_refused(extremes.listed_interfaces(4200, 4200), "limit of 16777216 entries")

    def test_long_names_of_supertypes_are_looked_up_once(self):
        self.assert_all_verified(extremes.listed_interfaces(1000, 1000, 10000)[::-1])

    def test_collisions_of_names(self):
        self.assert_all_verified(extremes.colliding_class_names(10))
        self.assert_refused(extremes.colliding_class_names(15), "class names collide")
        self.assert_all_verified(extremes.colliding_member_names(1024))
        self.assert_refused(extremes.colliding_member_names(1025), "members of LMain; collide")

    def test_length_of_a_method(self):
        self.assert_all_verified(extremes.long_method(2 * MIB))
        self.assert_refused(extremes.long_method(2 * MIB + 1), r"LMain;\.m0.* length of a method")

    def test_registers_times_instructions(self):
        self.assert_all_verified(extremes.wide_method(1000, 15000))
        self.assert_refused(extremes.wide_method(65535, 2000), r"LMain;\.m0.* registers × instructions")

    def test_threads_do_not_multiply_the_memory_of_huge_methods(self):
        self.assert_refused(extremes.wide_methods(8, 65535, 500), VERIFIER_WORK)

    def test_a_method_that_converges_slowly(self):
        self.assert_all_verified(extremes.slow_loop(1000))
        self.assert_refused(extremes.slow_loop(20000), VERIFIER_WORK)

    def test_handlers_times_instructions(self):
        self.assert_all_verified(extremes.many_handlers(10000, 300))
        self.assert_refused(extremes.many_handlers(60000, 60000), VERIFIER_WORK)

    def test_code_that_many_methods_share(self):
        self.assert_all_verified(extremes.shared_dead_code(20000, 100))
        self.assert_refused(extremes.shared_dead_code(5000, 200000), VERIFIER_WORK)
        self.assert_refused(extremes.shared_dead_code(5000, 200000), LINKER_WORK, flags="v=n,o=a")
        self.assert_refused(extremes.shared_maps(20000, 30000), VERIFIER_WORK)

    def test_shared_code_in_an_odex(self):
        self.ctl("preopt", self.root)
        self.optimize(extremes.shared_dead_code(20000, 200000), 0, flags="v=n,o=n")
        odex = example.Odex(self.out)
        dex = bytearray(odex.dex)
        dex[mutants.class_defs(dex)[0] + 6] |= QUICKENED
        odex.overwrite(40, dexfile.mend_checksum(dex))
        done = self.ctl("deodex", self.out, "-o", self.scratch / "out.dex", "--root", self.root, status=1,
                        preexec_fn=confine)
        self.assertIn(LINKER_WORK, done.stderr)

    def test_searches_of_a_deep_hierarchy(self):
        for make, real, hostile in ((extremes.deep_joins, (200, 100, 1000), (8000, 2000, 10000)),
                                    (extremes.deep_subtype_tests, (200, 50000), (8000, 50000)),
                                    (extremes.deep_failing_lookups, (200, 50000), (8000, 50000)),
                                    (extremes.deep_mirandas, (200, 500, 30), (8000, 40000, 1))):
            with self.subTest(make.__name__):
                self.assert_all_verified(make(*real))
                self.assert_refused(make(*hostile), LINKER_WORK)


if __name__ == "__main__":
    support.main()
