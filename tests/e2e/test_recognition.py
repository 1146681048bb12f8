"""What is recognised from a root, what overrides it, and the proof of `info ROOT`."""
import shutil
import struct

import example
import support
from example import APP, CORE, FRAMEWORK, Odex

CORE_FILES = ("build.prop", "framework/core.*")


class Case(example.Case):
    def info(self, *words, root=None, **options):
        return self.json("info", root or self.root, *words, **options)

    def assert_fact(self, answer, key, value, origin):
        self.assertEqual((answer[key], answer["origins"][key]["from"]), (value, origin))


class Precedence(Case):
    def test_option_environment_configuration_root(self):
        config = ["--config", self.config("[system]\nbootclasspath = /c.jar\narch = mips\nrelease = 4.1.2")]
        env = {"BOOTCLASSPATH": "/e.jar::"}
        self.assert_fact(self.info(), "bootclasspath", [CORE, FRAMEWORK], "root")
        self.assert_fact(self.info(*config), "bootclasspath", ["/c.jar"], "configuration")
        self.assert_fact(self.info(*config, env=env), "bootclasspath", ["/e.jar"], "environment")
        answer = self.info(*config, "--bootclasspath=/o.jar", "--arch=x86", env=env)
        self.assert_fact(answer, "bootclasspath", ["/o.jar"], "option")
        self.assert_fact(answer, "arch", "x86", "option")
        self.assert_fact(answer, "release", "4.1.2", "configuration")

    def test_a_silent_root_gets_the_defaults(self):
        self.host("/system/build.prop").unlink()
        answer = self.info()
        for key, value in (("release", "4.4"), ("arch", "arm"), ("flags", "v=a,o=v,m=y,u=n")):
            self.assert_fact(answer, key, value, "default")
        self.assertEqual(answer["proof"]["result"], "impossible")

    def test_flags_without_u_leave_it_to_the_configuration_and_the_root(self):
        self.ctl("preopt", self.root, "--flags", "m=y,u=y")
        self.assert_fact(self.info("--flags", "m=y"), "multiprocessor", False, "root")
        answer = self.info("--flags", "m=y", "--config", self.config("[system]\nflags = v=n,u=n"), status=1)
        self.assert_fact(answer, "multiprocessor", True, "configuration")


class Properties(Case):
    def test_each_level_has_its_profile(self):
        for sdk, release, profile in ((8, "2.2.1", "2.2"), (9, "2.3", "2.3"), (14, "4.0.1", "4.0.3"),
                                      (15, "4.0.3", "4.0.3"), (15, "4.0.4", "4.0.4"), (18, "Custom", "4.3")):
            self.set_properties(f"ro.build.version.sdk={sdk}", f"ro.build.version.release={release}")
            self.assertEqual(self.info()["profile"], profile)

    def test_unknown_systems_are_refused_not_guessed(self):
        for line, message in (("ro.build.version.sdk=13", "API level 13"), ("ro.build.version.sdk=20", "level 20"),
                              ("ro.build.version.sdk=L", "no API level"), ("ro.build.version.release=3.2", "3.2"),
                              ("ro.product.cpu.abi=ppc", "'ppc'")):
            self.set_properties(line)
            self.assertRegex(self.ctl("preopt", self.root, status=1).stderr, f"build.prop: .*{message}")
        self.assertFalse(self.sibling(CORE).exists())

    def test_an_abi_may_be_a_vendors_variant(self):
        for abi, arch in (("armeabi-v6j", "arm"), ("mips-r2", "mips"), ("x86-atom", "x86")):
            self.set_properties(f"ro.product.cpu.abi={abi}")
            self.assert_fact(self.info(), "arch", arch, "root")
        self.info("--arch", "x86-64", status=2)

    def test_art_is_told_from_dalvik(self):
        self.set_properties("ro.build.version.sdk=23", "ro.product.cpu.abi=arm64-v8a")
        answer = self.info()
        self.assertEqual([answer[key] for key in ("release", "runtime", "arch")], ["6.0", "art", "arm64"])

    def test_no_flags_property_means_no_maps(self):
        self.set_properties("ro.build.version.sdk=19")
        self.assert_fact(self.info(), "flags", "v=a,o=v,m=n,u=n", "root")

    def test_android_2_3_is_a_uniprocessor_only_on_an_old_abi(self):
        for abi, multiprocessor in (("armeabi", False), ("armeabi-v7a", True)):
            self.set_properties("ro.build.version.sdk=10", f"ro.product.cpu.abi={abi}")
            self.assertEqual(self.info()["multiprocessor"], multiprocessor)

    def test_files_saved_on_windows_say_the_same(self):
        before = self.info()
        for file in (self.host("/system/build.prop"), self.host("/init.environ.rc")):
            file.write_text(file.read_text(), encoding="utf-16", newline="\r\n")
        self.assertEqual(self.info(), before)


class Layout(Case):
    def export(self, script, *jars):
        self.host(script).parent.mkdir(exist_ok=True)
        self.host(script).write_text(f"on init\n    export BOOTCLASSPATH {':'.join(jars)}\n")

    def test_scripts_may_lie_in_a_folder_and_be_a_vendors(self):
        self.host("/init.environ.rc").unlink()
        for script in ("/root/init.rc", "/ramdisk/init.environ.rc", "/init.qcom.rc"):
            self.export(script, CORE)
            self.assertEqual(self.info()["origins"]["bootclasspath"]["detail"], script)

    def test_a_vendors_script_overrides_only_if_the_odex_files_agree(self):
        self.export("/init.environ.rc", CORE)
        self.export("/init.charger.rc", CORE)
        self.export("/init.qcom.rc", CORE, FRAMEWORK)
        self.assertEqual(self.info()["bootclasspath"], [CORE])
        self.ctl("preopt", self.root, "--bootclasspath", example.BOOT_CLASSPATH)
        self.assertEqual(self.info()["bootclasspath"], [CORE, FRAMEWORK])

    def test_a_wrong_root_is_explained(self):
        self.assertIn("the one above", self.ctl("preopt", self.host("/system"), status=2).stderr)
        self.assertIn("the one above", self.ctl("verify", self.host(APP), "--root", self.host("/system"),
                                                status=2).stderr)

    def test_a_missing_boot_jar_is_shown(self):
        self.export("/init.environ.rc", CORE, "/system/framework/absent.jar")
        self.assertIn(f"  {CORE}\n  /system/framework/absent.jar  (missing)\n", self.ctl("info", self.root).stdout)

    def test_a_boot_jar_under_vendor_needs_the_link_and_is_one_by_either_path(self):
        jar = self.host("/system/vendor/framework.jar")
        jar.parent.mkdir()
        self.host(FRAMEWORK).rename(jar)
        self.export("/init.environ.rc", CORE, "/vendor/framework.jar")
        self.assertIn("link from vendor to system/vendor", self.ctl("preopt", self.root, status=2).stderr)
        self.host("/vendor").symlink_to("/system/vendor")
        self.ctl("preopt", self.root)
        self.ctl("optimize", "--root", self.root, jar, "-o", self.out)
        self.assert_same_bytes(self.out, jar.with_suffix(".odex"))

    def test_a_link_to_an_absent_partition_is_a_bad_file(self):
        self.host("/system/app/Game.apk").symlink_to("/preload/Game.apk")
        self.assertIn("Game.apk: a link to /preload/Game.apk", self.ctl("preopt", self.root, status=1).stderr)
        self.assertTrue(self.sibling(APP).exists())

    def test_a_boot_classpath_too_long_for_the_vm_is_warned_of(self):
        jars = [f"/system/framework/{letter * 200}.jar" for letter in "abcde"]
        for jar in jars:
            shutil.copyfile(self.host(FRAMEWORK), self.host(jar))
        self.export("/init.environ.rc", CORE, *jars)
        self.assertIn("more than 1040", self.ctl("preopt", self.root, "--release", "2.2").stderr)
        self.assertNotIn("too long", self.ctl("preopt", self.root).stderr)


class ExistingFiles(Case):
    def setUp(self):
        super().setUp()
        self.ctl("preopt", self.root)
        self.host("/init.environ.rc").unlink()

    def test_the_boot_classpath_comes_from_an_app_or_from_the_boot_files_alone(self):
        self.assert_fact(self.info(), "bootclasspath", [CORE, FRAMEWORK], "root")
        self.sibling(APP).unlink()
        self.assert_fact(self.info(), "bootclasspath", [CORE, FRAMEWORK], "root")

    def test_the_boot_classpath_comes_from_the_cache(self):
        for source in (CORE, FRAMEWORK, APP):
            self.sibling(source).unlink()
        self.ctl("optimize", "--root", self.root, APP, "--bootclasspath", example.BOOT_CLASSPATH)
        answer = self.info()
        self.assertEqual((answer["bootclasspath"], answer["proof"]["result"]), ([CORE, FRAMEWORK], "identical"))

    def test_a_stale_or_damaged_file_is_outvoted(self):
        shutil.copyfile(self.sibling(FRAMEWORK), self.host("/system/app/A.odex"))
        self.host("/system/app/B.odex").write_bytes(b"dey\n036\0" + b"\xff" * 64)
        for name in ("C", "D"):
            shutil.copyfile(self.sibling(APP), self.host(f"/system/app/{name}.odex"))
        self.assertEqual(self.info()["bootclasspath"], [CORE, FRAMEWORK])

    def test_a_boot_jar_with_two_odex_files_does_not_outvote_an_app(self):
        shutil.copyfile(self.sibling(CORE), self.host("/data/dalvik-cache/system@framework@core.jar@classes.dex"))
        self.assertEqual(self.info()["bootclasspath"], [CORE, FRAMEWORK])

    def test_vm_build_28_is_kept_also_when_the_release_is_given(self):
        self.ctl("preopt", self.root, "--config", self.config("[system]\nvm_build = 28"))
        answer = self.info("--release", "4.4.4")
        self.assert_fact(answer, "vm_build", 28, "root")
        self.assertEqual(answer["proof"]["result"], "identical")
        self.sibling(CORE).unlink()
        self.ctl("preopt", self.root)
        self.assertEqual(Odex(self.sibling(CORE)).vm_build, 28)

    def test_another_vm_build_is_stale_or_without_build_prop_refused(self):
        core = Odex(self.sibling(CORE))
        core.overwrite(core.table_at + 8, struct.pack("<I", 26))
        self.assertEqual(self.info(status=1)["vm_build"], 27)
        self.host("/system/build.prop").unlink()
        self.assertIn("VM build 26", self.info(status=1)["error"])

    def test_a_configured_inline_table_changes_the_code(self):
        config = self.config("[system]\ninline_table = standard Ljava/lang/Class;->getName()Ljava/lang/String;")
        self.assertEqual(self.info("--config", config)["inline_methods"], 30)
        config = self.config("[system]\ninline_table = Ljava/lang/Math;->abs(D)D")
        self.ctl("optimize", "--root", self.root, APP, "-o", self.out, "--config", config)
        self.assertIn(b"\xee\x20\x00\x00", Odex(self.out).dex)  # execute-inline of method 0
        self.assertNotIn(b"\xee\x20\x00\x00", Odex(self.sibling(APP)).dex)

    def test_the_proof_tells_a_wrong_profile(self):
        self.assertIn("Proved: /system/framework/core.odex", self.ctl("info", self.root).stdout)
        self.assertRegex(self.ctl("info", self.root, "--release", "2.3", status=1).stdout, "Mismatch: .*VM build 27")
        self.assertRegex(self.info("--flags", "m=y,u=y", status=1)["proof"]["cause"],
                         r"AtomicInteger;\S+ at 0x\w{4} has \S+-volatile \S+, where this profile gives \S+-quick 8")

    def test_the_flags_for_apps_do_not_spoil_the_proof(self):
        self.set_properties("ro.build.version.sdk=19", "dalvik.vm.dexopt-flags=v=n,o=v")
        self.assertEqual(self.info()["proof"], {"result": "identical", "odex": "/system/framework/core.odex",
                                                "flags": "v=a,o=v,m=y,u=n", "cause": None})

    def test_a_stripped_system_is_proved_by_deodexing(self):
        for source in (CORE, FRAMEWORK, APP):
            example.write_archive(self.host(source), {"META-INF/MANIFEST.MF": ""})
        self.assertIn("Proved: /system/framework/core.odex, deodexed and", self.ctl("info", self.root).stdout)
        self.assertEqual(self.info("--flags", "m=y,u=y", status=1)["proof"]["result"], "different")

    def test_the_proof_passes_over_a_stripped_jar(self):
        example.write_archive(self.host(CORE), {"META-INF/MANIFEST.MF": ""})
        self.assertEqual(self.info()["proof"]["odex"], "/system/framework/framework.odex")


@support.needs_shared
class RealSystems(Case):
    def test_each_corpus_is_recognised_and_proved_with_or_without_build_prop(self):
        for name, profile in (("froyo", "2.2"), ("gingerbread", "2.3"), ("ics", "4.0.3"), ("jellybean", "4.2"),
                              ("kitkat", "4.4")):
            corpus = support.SHARED / "corpus" / name
            for root in (corpus, self.make_root(corpus, ("framework/*", "app/T*"), name)):
                with self.subTest(root):
                    answer = self.info(root=root)
                    self.assertEqual((answer["profile"], answer["proof"]["result"]), (profile, "identical"))
                    self.assertEqual(":".join(answer["bootclasspath"]), support.boot_classpath(corpus))
                    self.assertIn((corpus / "flags").read_text().strip(), answer["flags"])

    def test_a_stripped_core_library_is_proved(self):
        root = self.make_root(patterns=CORE_FILES)
        example.write_archive(root / CORE[1:], {"META-INF/MANIFEST.MF": ""})
        self.assertEqual(self.info(root=root)["proof"]["result"], "identical")
        self.assertIn("cannot explain", self.info("--release", "4.1", root=root)["proof"]["cause"])

    def test_mediatek_is_recognised_by_its_property_and_then_by_its_code(self):
        root = self.make_root(patterns=CORE_FILES)
        self.assertEqual(self.info(root=root)["inline_methods"], 29)
        self.set_properties("ro.mediatek.platform=MT6582", "dalvik.vm.dexopt-flags=m=y", root=root)
        self.assert_fact(self.info("--release", "4.4.2", root=root, status=1), "inline_table", "mediatek", "root")
        self.ctl("preopt", root, "--force")
        self.assertRegex(self.info("--config", self.config("[system]\ninline_table = standard"), root=root,
                                   status=1)["proof"]["cause"], r"has execute-inline [234]\d, .* gives invoke-static L")
        (root / "system/build.prop").unlink()
        answer = self.info(root=root)
        self.assertEqual((answer["inline_methods"], answer["proof"]["result"]), (42, "identical"))


if __name__ == "__main__":
    support.main()
