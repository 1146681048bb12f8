"""dexopt and dexopt-wrapper keep to the command lines of Android's programs."""
import fcntl
import re
import struct

import example
import support
from example import APP, BOOT_CLASSPATH, CORE, FRAMEWORK, Odex

PLACEHOLDER = b"\xff" * 8 + struct.pack("<I", 40) + b"\xff" * 28


class DropIn(example.Case):
    def setUp(self):
        super().setUp()
        self.ctl("preopt", self.root)
        self.environment = {"DEXOPTD_ROOT": self.root, "BOOTCLASSPATH": BOOT_CLASSPATH}

    def call(self, program, *words, status=0, env=None, **options):
        done = support.run(program, *words, env=self.environment | (env or {}), **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def expected(self, flags, source=APP):
        path = self.scratch / "expected.odex"
        self.ctl("optimize", "--root", self.root, source, "--flags", flags, "-o", path)
        return path


class Dexopt(DropIn):
    def zip(self, options, source=APP, name=None, mode="w+b", **more):
        with open(self.host(source), "rb") as archive, open(self.out, mode) as out:
            fds = archive.fileno(), out.fileno()
            return self.call("dexopt", "--zip", fds[0], hex(fds[1]), name or source, options, pass_fds=fds, **more)

    def dex(self, bits, build=27, offset=40, after=b"", stamp=None, **more):
        dex, made = (example.EXAMPLES / "app.dex").read_bytes(), Odex(self.sibling(APP))
        self.out.write_bytes(PLACEHOLDER.ljust(offset, b"x") + dex + after)
        with open(self.out, "r+b") as out:
            fcntl.flock(out, fcntl.LOCK_EX)  # as the VM holds it
            return self.call("dexopt", "--dex", build, out.fileno(), offset, len(dex), APP,
                             *(stamp or (made.time, made.checksum)), bits, CORE, FRAMEWORK,
                             pass_fds=[out.fileno()], env={"BOOTCLASSPATH": "/ignored.jar"}, **more)

    def test_zip_searches_its_options(self):
        for options, flags in (("", "v=a,o=v"), ("m=y", "m=y"), ("foo=n v=? u=y", "o=n,u=y")):
            self.assertEqual(self.zip(options).stdout, "")
            self.assert_same_bytes(self.out, self.expected(flags))

    def test_a_name_inside_the_boot_classpath_cuts_it(self):
        for name in (FRAMEWORK, "framework.jar"):
            self.zip("m=y", FRAMEWORK, name)
            self.assert_same_bytes(self.out, self.sibling(FRAMEWORK))

    def test_a_boot_element_without_odex_is_dropped_aloud(self):
        self.sibling(FRAMEWORK).unlink()
        self.assertIn(FRAMEWORK, self.zip("").stderr)
        self.assertEqual(Odex(self.out).dependencies, ["/system/framework/core.odex"])

    def test_android_data_moves_the_cache(self):
        self.host("/cache/dalvik-cache").mkdir(parents=True)
        entry = "/cache/dalvik-cache/system@framework@framework.jar@classes.dex"
        self.sibling(FRAMEWORK).rename(self.host(entry))
        self.zip("", env={"ANDROID_DATA": "/cache"})
        self.assertEqual(Odex(self.out).dependencies[1], entry)

    def test_zip_needs_an_archive_and_an_empty_readable_output(self):
        self.zip("", source="/system/build.prop", status=255)
        self.assertIn("reading and writing", self.zip("", mode="wb", status=255).stderr)
        self.out.write_text("precious")
        self.assertIn("not empty", self.zip("", mode="r+b", status=255).stderr)
        self.assertEqual(self.out.read_text(), "precious")

    def test_preopt_takes_device_paths_and_host_paths(self):
        self.call("dexopt", "--preopt", APP, "/data/a.odex", "m=y,u=n")
        self.assert_same_bytes(self.host("/data/a.odex"), self.sibling(APP))
        self.call("dexopt", "--preopt", self.host(FRAMEWORK), self.out, "m=y,u=n")
        self.assert_same_bytes(self.out, self.sibling(FRAMEWORK))

    def test_preopt_serves_androids_build(self):
        del self.environment["DEXOPTD_ROOT"]
        self.call("dexopt", "--preopt", f"example/.{FRAMEWORK}", "out.odex", "m=y,u=n", cwd=self.scratch,
                  env={"BOOTCLASSPATH": f"example/.{CORE}:example/.{FRAMEWORK}"})
        self.assert_same_bytes(self.out, self.sibling(FRAMEWORK))

    def test_preopt_leaves_no_partial_file_and_replaces_none(self):
        for source, options in ((APP, "m=y"), ("/absent.jar", "u=n"), ("/system/build.prop", "u=n")):
            self.call("dexopt", "--preopt", source, self.out, options, status=255)
            self.assertFalse(self.out.exists())
        self.out.write_text("precious")
        self.call("dexopt", "--preopt", APP, self.out, "u=n", status=255)
        self.assertEqual(self.out.read_text(), "precious")

    def test_dex_reads_its_flags_as_bits(self):
        for bits, flags in ((45, "m=y"), (35, "v=n,o=a,m=y"), (0x0a, "v=n,o=n"), (0x4d, "u=y"), (0x1cd, "u=n")):
            self.dex(bits)
            self.assert_same_bytes(self.out, self.expected(flags))

    def test_dex_keeps_what_surrounds_the_dex_and_takes_signed_stamps(self):
        self.dex(45, offset=48, after=b"trailing", stamp=(-1, -2 ** 31))
        made = Odex(self.out)
        self.assertEqual((made.time, made.checksum), (2 ** 32 - 1, 2 ** 31))
        self.assertEqual(made.data[40:56 + len(made.dex)], b"x" * 8 + Odex(self.sibling(APP)).dex + b"trailing")

    def test_dex_refuses_another_vm_build_and_leaves_the_placeholder(self):
        for build in (23, 28):
            self.assertIn("has 27", self.dex(45, build=build, status=255).stderr)
            self.assertEqual(self.out.read_bytes()[:40], PLACEHOLDER)

    def build_core_for_build_28(self):
        core = (example.EXAMPLES / "core.dex").read_bytes()
        self.out.write_bytes(PLACEHOLDER + core)
        with open(self.out, "r+b") as out:
            self.call("dexopt", "--dex", 28, out.fileno(), 40, len(core), CORE, 0, 0, 0x3d, pass_fds=[out.fileno()])
        self.assertEqual(Odex(self.out).vm_build, 28)

    def test_dex_takes_the_word_of_a_vendors_vm_at_its_first_boot(self):
        for source in (CORE, FRAMEWORK, APP):
            self.sibling(source).unlink()
        self.build_core_for_build_28()

    def test_dex_takes_its_word_over_a_cache_from_before_an_update(self):
        for source in (CORE, FRAMEWORK, APP):
            self.sibling(source).unlink()
        self.ctl("optimize", "--root", self.root, APP)
        self.build_core_for_build_28()

    def test_android_2_2_has_its_own_build_and_no_preopt(self):
        self.set_properties("ro.build.version.sdk=8")
        self.ctl("preopt", self.root)
        self.dex(0x8d, build=19)
        self.assert_same_bytes(self.out, self.expected("u=y"))
        self.call("dexopt", "--preopt", APP, self.scratch / "other.odex", "u=y", status=1)

    def test_exit_statuses_of_bad_arguments(self):
        for words in ([], ["--help"], ["a.jar"]):
            self.assertIn("Usage:", self.call("dexopt", *words, status=1).stderr)
        for words in (["--zip"], ["--zip", "3x", 4, APP, ""], ["--zip", 8, 9, APP, ""], ["--dex", 27],
                      ["--preopt", APP, self.out, "u=n", "more"]):
            self.call("dexopt", *words, status=255)
        del self.environment["BOOTCLASSPATH"]
        self.assertIn("BOOTCLASSPATH", self.zip("", status=255).stderr)


class Wrapper(DropIn):
    def test_success_prints_androids_lines_and_uses_the_property(self):
        lines = re.sub(r"pid=\d+", "pid=N", self.call("dexopt-wrapper", APP, self.out, umask=0o002).stdout)
        self.assertEqual(lines, f"--- BEGIN '{APP}' (bootstrap=0) ---\n--- waiting for verify+opt, pid=N\n"
                                f"--- END '{APP}' (success) ---\n")
        self.assert_same_bytes(self.out, self.sibling(APP))
        self.assertEqual(self.out.stat().st_mode & 0o777, 0o644)

    def test_the_third_argument_is_the_boot_classpath_and_no_property_means_no_flags(self):
        self.host("/system/build.prop").unlink()
        self.call("dexopt-wrapper", APP, self.out, CORE)
        self.assertEqual((len(Odex(self.out).dependencies), Odex(self.out).has_maps), (1, False))

    def test_each_failure_has_androids_message(self):
        self.assertEqual(self.call("dexopt-wrapper", "/no.apk", self.out, status=1).stderr,
                         "Unable to open '/no.apk': No such file or directory\n")
        self.assertEqual(self.call("dexopt-wrapper", APP, self.sibling(APP), status=1).stderr,
                         f"Unable to create '{self.sibling(APP)}': File exists\n")
        refused = self.call("dexopt-wrapper", "/init.environ.rc", self.out, status=1)
        self.assertEqual(refused.stdout.splitlines()[-1],
                         "--- END '/init.environ.rc' --- status=0xff00, process failed")
        self.assertFalse(self.out.exists())
        self.assertRegex(self.call("dexopt-wrapper", APP, status=2).stderr,
                         r"^Usage: \S+ <input jar/apk> <output odex> \[<bootclasspath>\]\n\n.")


if __name__ == "__main__":
    support.main()
