"""The dex2oat drop-in: Android's bytes, and a verified status only where it is beyond doubt."""
import os
import random
import struct
import subprocess
import zlib

import art_support as art
import support

JAR = "/w/multidex.jar"
MAIN = ".class public Lp/Main;\n.super Ljava/lang/Object;\n"


def method(body, signature="f(Ljava/lang/Object;Ljava/lang/Object;)V"):
    return f".method public static {signature}\n.registers 6\n{body.replace(' / ', chr(10))}\n.end method\n"


class Dex2oatCase(art.Case):
    def setUp(self):
        super().setUp()
        self.put(JAR, art.MADE / "multidex.jar")
        self.out = self.host("/w/out.odex")

    def dex2oat(self, *words, status=0, **options):
        done = support.run("dex2oat", *words, env={"DEXOPTD_ROOT": self.root}, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr

    def compile(self, source=JAR, *words, compiler_filter="interpret-only"):
        self.dex2oat(f"--dex-file={source}", "--oat-file=/w/out.odex", f"--compiler-filter={compiler_filter}", *words)
        return art.Oat(self.out)

    def refusal(self, *words):
        message = self.dex2oat(*words, status=1)
        self.assertEqual(os.listdir(self.host("/w")), ["multidex.jar"])
        return message


@support.needs_shared
class CommandLine(Dex2oatCase):
    def test_the_recorded_command_lines_give_the_real_files(self):
        for name in ("multidex-verify-none.odex", "multidex-interpret-only.odex"):
            self.dex2oat(*art.Oat(art.MADE / name).store["dex2oat-cmdline"].split())
            self.assert_same_bytes(self.host(f"/w/{name}"), art.MADE / name)

    def test_threads_change_no_code_and_no_status(self):
        one, many = self.compile(JAR, "-j1"), self.compile(JAR, "-j7")
        self.assertTrue(one.dex == many.dex and one.statuses == many.statuses)

    def test_the_descriptors_of_installd_are_taken(self):
        self.out.write_bytes(b"x" * 400000)
        with self.host(JAR).open("rb") as source, self.out.open("r+b") as output:
            self.dex2oat(f"--zip-fd={source.fileno()}", "--zip-location=/data/app/a-1/base.apk",
                         f"--oat-fd={output.fileno()}", f"--oat-location={art.CACHE}/a@classes.dex",
                         "--instruction-set=arm", "--instruction-set-features=div,lpae", "--runtime-arg", "-Xmx512m",
                         "--compiler-filter=interpret-only", "--swap-fd=99",
                         pass_fds=[source.fileno(), output.fileno()])
        oat = art.Oat(self.out)
        self.assertEqual(oat.locations,
                         ["/data/app/a-1/base.apk" + end for end in ("", ":classes2.dex", ":classes3.dex")])
        self.assertTrue(oat.dex == art.Oat(art.MADE / "multidex-interpret-only.odex").dex)
        self.assertEqual((oat.features, self.out.stat().st_size), (3, 274864))

    def test_a_relative_image_is_on_this_machine_and_is_recorded_as_given(self):
        self.host("system").rename(self.scratch / "built")
        self.dex2oat(f"--dex-file={JAR}", "--oat-file=/w/out.odex", "--compiler-filter=verify-none",
                     "--boot-image=built/framework/boot.art", cwd=self.scratch)
        self.assertEqual(art.Oat(self.out).store["image-location"], "built/framework/arm/boot.art")

    def test_a_filter_that_needs_machine_code_is_refused_with_the_two_that_work(self):
        for words in ([], ["--compiler-filter=speed"], ["--compiler-filter=balanced"], ["--compiler-filter=quick"]):
            self.assertRegex(self.refusal(f"--dex-file={JAR}", "--oat-file=/w/out.odex", *words),
                             "verify-none.*interpret-only")

    def test_wrong_usage_and_bad_input_write_nothing(self):
        good = [f"--dex-file={JAR}", "--oat-file=/w/out.odex", "--compiler-filter=verify-none"]
        for extra, text in [("--image=/w/boot.art", "boot image"), ("--what", "unknown"), ("--oat-fd=1", "either"),
                            ("--runtime-arg", "needs"), ("--instruction-set=mips", "mips"),
                            ("--instruction-set=x86", "x86/boot.art"), ("--dex-file=/w/absent.jar", "absent.jar"),
                            (f"--dex-file={art.IMAGE}", "boot.art"), (f"--oat-file={JAR}", "input itself")]:
            self.assertIn(text, self.refusal(*good, extra))

    def test_a_damaged_later_dex_is_named_and_the_old_output_stays(self):
        files = art.dex_files(self.host(JAR))
        art.write_multidex(self.host(JAR), [files[0], files[1][:-8]])
        self.out.write_text("old")
        self.assertIn("classes2.dex", self.dex2oat(f"--dex-file={JAR}", "--oat-file=/w/out.odex",
                                                   "--compiler-filter=verify-none", status=1))
        self.assertEqual(self.out.read_text(), "old")

    def test_an_image_of_another_release_or_without_its_classes_is_refused(self):
        words = [f"--dex-file={JAR}", "--oat-file=/w/out.odex", "--compiler-filter=verify-none"]
        art.add_to_word(self.host(art.IMAGE), 24, 1)
        self.assertIn("not that of the boot image", self.refusal(*words))
        self.put(art.IMAGE, art.SAMPLES / "039/made-arm/boot.art.head")
        self.assertIn("5.1 only", self.refusal(*words))

    def test_the_relocated_image_counts_unless_relocation_is_off(self):
        shipped = self.compile()
        self.relocate_image(-0x10000)
        oat = self.compile()
        self.assertEqual((oat.patch_delta, oat.image_address, oat.store["image-location"]),
                         (-0x10000, shipped.image_address - 0x10000, art.CACHED_IMAGE))
        self.assertEqual(self.compile(JAR, "--runtime-arg", "-Xnorelocate").image_address, shipped.image_address)

    def test_each_instruction_set_is_named_in_the_header_the_store_and_the_elf(self):
        for isa, number, host, machine in [("arm64", 2, "Arm64", 183), ("x86", 4, "X86", 3),
                                           ("x86_64", 5, "X86_64", 62)]:
            self.install_image(isa)
            oat = self.compile(JAR, f"--instruction-set={isa}")
            self.assertEqual((oat.isa, oat.store["dex2oat-host"], self.out.read_bytes()[18]), (number, host, machine))


@support.needs_shared
class Statuses(Dex2oatCase):
    def assemble(self, *sets):
        """Makes JAR of one DEX for each list of classes."""
        files = []
        for number, classes in enumerate(sets):
            folder = self.scratch / f"smali{number}"
            folder.mkdir()
            for index, text in enumerate(classes):
                (folder / f"{index}.smali").write_text(text)
            subprocess.run(["smali", "assemble", "-o", folder / "out.dex", folder], check=True, timeout=120)
            files.append((folder / "out.dex").read_bytes())
        art.write_multidex(self.host(JAR), files)
        return files

    def statuses_of_cases(self):
        statuses = {}
        for jar in sorted((support.SHARED / "cases/verify").glob("*/input.jar")):
            found = self.compile(jar).statuses[0]
            statuses |= {f"{jar.parent.name}/{name.rpartition('/')[2][:-1]}": status for name, status in found.items()}
        return statuses

    def test_what_dalvik_rejects_or_accepts_by_a_quirk_is_left_to_art(self):
        statuses = self.statuses_of_cases()
        verified = {name for name, status in statuses.items() if status >= art.VERIFIED}
        # The real file shows that ART verifies these two.
        self.assertEqual({name for name in verified if name.endswith("_bad")},
                         {"resolution/check_cast_missing_bad", "resolution/instance_of_missing_bad"})
        for quirk in ("moves-and-results/result_survives_into_handler",
                      "moves-and-results/one_past_last_register_reads_result",
                      "construction/null_merges_with_later_site_only", "construction/constructor_may_drop_this",
                      "construction/constructor_init_on_one_path", "construction/check_cast_initialises",
                      "order/negative_and_positive_constant_as_char", "resolution/cast_to_primitive_merges_to_nothing",
                      "resolution/array_of_boot_package_class", "arrays/filled_uses_innermost_element",
                      "exceptions/fill_array_data_does_not_throw",
                      "arrays/aput_null_ignores_array", "fields/boolean_opcode_into_byte_field",
                      "invokes/super_slot_one_past_table", "invokes/second_register_of_wide_ignored",
                      "constants-and-arithmetic/shifted_boolean_is_null"):
            self.assertEqual(statuses[f"{quirk}_ok"], art.RETRY, quirk)
        self.assertGreater(len(verified), len(statuses) // 4)

    def test_damaged_code_is_judged_or_its_file_is_refused(self):
        generator, n_written = random.Random(9), 0
        original = art.dex_files(self.host(JAR))[0]
        map_at = art.word(original, 52)
        items = [struct.unpack_from("<HHII", original, map_at + 4 + 12 * i) for i in range(art.word(original, map_at))]
        start, end = next((a[3], b[3]) for a, b in zip(items, items[1:]) if a[0] == 0x2001)
        for _ in range(int(os.environ.get("DEXOPTD_ROUNDS", 20))):
            dex = bytearray(original)
            for _ in range(4):
                dex[generator.randrange(start, end)] = generator.randrange(256)
            struct.pack_into("<I", dex, 8, zlib.adler32(dex[12:]))
            art.write_multidex(self.host(JAR), [dex])
            done = support.run("dex2oat", f"--dex-file={JAR}", "--oat-file=/w/out.odex",
                               "--compiler-filter=interpret-only", env={"DEXOPTD_ROOT": self.root})
            self.assertRegex(f"{done.returncode}{done.stderr}", r"\A(0|1dex2oat: .*classes.dex: .*\n)\Z")
            n_written += done.returncode == 0
        self.assertGreater(n_written, 0)

    def test_locks_must_be_orderly_and_an_unverified_class_stays_unquickened(self):
        cast = "check-cast p1, Ljava/lang/Object;"
        guarded = f"monitor-enter p0 / :a / {cast} / :b / monitor-exit p0 / return-void / :h / move-exception v0 / "
        bodies = {
            "Held": "monitor-enter p0 / return-void",
            "Unheld": "monitor-exit p0 / return-void",
            "Crossed": "monitor-enter p0 / monitor-exit p1 / return-void",
            "OnePath": "if-eqz p1, :a / monitor-enter p0 / :a / monitor-exit p0 / return-void",
            "Overwritten": "monitor-enter p0 / move-object p0, p1 / monitor-exit p0 / return-void",
            "Unguarded": f"monitor-enter p0 / {cast} / monitor-exit p0 / return-void",
        }
        bad = [MAIN.replace("Main", name) + method(f"{cast} / {body}") for name, body in bodies.items()]
        heir = ".class public Lp/Heir;\n.super Lp/Held;\n" + method(f"{cast} / return-void")
        good = MAIN + method(guarded + "monitor-exit p0 / throw v0 / .catchall {:a .. :b} :h")
        files = self.assemble([heir], bad, [good])
        oat = self.compile()
        self.assertEqual([set(each.values()) for each in oat.statuses], [{art.RETRY}, {art.RETRY}, {art.INITIALIZED}])
        self.assertEqual([stored == source for stored, source in zip(oat.dex, files)], [True, True, False])

    def test_a_package_spans_the_app_but_not_the_boot_classpath_and_the_first_definition_wins(self):
        hidden = ".class Lp/Hidden;\n.super Ljava/lang/Object;\n"
        files = self.assemble(
            [MAIN + method("sget v0, Lp/Hidden;->first:I / return-void"), hidden + ".field static first:I\n",
             MAIN.replace("p/Main", "java/lang/Intruder")
             + method("const-class v0, Ljava/lang/AbstractStringBuilder; / return-void")],
            [MAIN.replace("Main", "Friend") + method("sget v0, Lp/Hidden;->first:I / return-void"),
             MAIN.replace("Main", "Loser") + method("sget v0, Lp/Hidden;->second:I / return-void"),
             MAIN.replace("Main", "Blind") + method("invoke-virtual {p0}, Lq/Missing;->run()V / return-void"),
             hidden + ".field static second:I\n", MAIN.replace("p/Main", "java/lang/Runtime"),
             ".class public Lp/Orphan;\n.super Lq/Missing;\n"])
        oat = self.compile()
        self.assertEqual(oat.statuses, [
            {"Lp/Main;": art.INITIALIZED, "Lp/Hidden;": art.INITIALIZED, "Ljava/lang/Intruder;": art.RETRY},
            {"Lp/Friend;": art.INITIALIZED, "Lp/Loser;": art.RETRY, "Lp/Blind;": art.RETRY, "Lp/Hidden;": 0,
             "Ljava/lang/Runtime;": 0, "Lp/Orphan;": 0}])
        self.assertTrue(oat.dex == files)


if __name__ == "__main__":
    support.main()
