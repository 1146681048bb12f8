"""The verbs optimize, verify and preopt, as a user sees them."""
import os
import pty
import subprocess

import example
import support
from example import APP, CORE, FRAMEWORK, Odex
from generated import dexfile

ENTRY = "/data/dalvik-cache/system@app@Hello.apk@classes.dex"


class Optimize(example.Case):
    def optimize(self, *words, **options):
        return self.ctl("optimize", "--root", self.root, *words, **options)

    def test_one_line_has_the_counts_and_missing_boot_files_come_first(self):
        done = self.optimize(APP)
        self.assertEqual(done.stdout, f"{ENTRY}: 6 classes: 4 verified, 1 rejected, 1 deferred\n")
        self.assertIn(f"built the boot jar {CORE} first", done.stderr)
        self.assertIn("rejected: Lexample/Broken;.name", done.stderr)
        self.assertEqual(len(Odex(self.host(ENTRY)).dependencies), 2)

    def test_a_fresh_entry_stays_unless_forced(self):
        first = self.json("optimize", "--root", self.root, APP)
        self.assertEqual([item["file"] for item in first["built_first"]], [CORE, FRAMEWORK])
        inode = self.host(ENTRY).stat().st_ino
        self.assertEqual(self.optimize(self.host(APP)).stdout, f"{ENTRY}: up to date\n")
        self.assertEqual(self.host(ENTRY).stat().st_ino, inode)
        self.assertEqual(self.json("optimize", "--root", self.root, APP, "--force")["result"], "written")

    def test_a_boot_jar_depends_only_on_those_before_it(self):
        self.ctl("preopt", self.root)
        self.optimize(self.host(FRAMEWORK), "-o", self.out)
        self.assertEqual(Odex(self.out).dependencies, ["/system/framework/core.odex"])

    def test_a_bare_dex_outside_the_root_gives_the_same_code(self):
        self.optimize(APP)
        self.optimize(example.EXAMPLES / "app.dex", "-o", self.out)
        self.assertEqual(Odex(self.out).dex, Odex(self.host(ENTRY)).dex)

    def test_an_odex_on_standard_output_is_alone_there(self):
        self.optimize(APP, "-o", self.out)
        self.assertEqual(self.optimize(APP, "-o", "/dev/stdout", errors=None).stdout, self.out.read_bytes())

    def test_a_stripped_app_is_explained(self):
        self.ctl("preopt", self.root)
        example.write_archive(self.host(APP), {"AndroidManifest.xml": ""})
        self.assertIn("its code is in Hello.odex", self.optimize(APP, "-o", self.out, status=1).stderr)

    def test_an_unknown_boot_classpath_stops_the_work(self):
        self.host("/init.environ.rc").unlink()
        self.assertIn("give --bootclasspath", self.optimize(APP, status=2).stderr)


class Verify(example.Case):
    def test_a_rejected_class_is_a_fault_and_is_pinned_down(self):
        answer = self.json("verify", "--root", self.root, APP, status=1)
        found = {finding["class"]: finding for finding in answer["findings"]}
        self.assertEqual([found["Lexample/Broken;"][key] for key in ("kind", "method", "address", "instruction")],
                         ["rejected", "name:()Ljava/lang/String;", 2, "return-object"])
        self.assertEqual(found["Lexample/Newer;"]["kind"], "deferred")
        self.assertIn("finishAndRemoveTask", found["Lexample/Newer;"]["reason"])
        self.assertEqual(list(self.host("/data/dalvik-cache").iterdir()), [])

    def test_the_text_says_what_the_vm_will_do(self):
        text = self.ctl("verify", "--root", self.root, APP, status=1).stdout
        self.assertRegex(text, r"VerifyError.*\n  Lexample/Broken;\.name\S* at 0x0002 \(return-object\)\n")
        self.assertRegex(text, r"verify the class again.*\n  Lexample/Newer;")
        self.assertRegex(text, r"Android 4\.1 to 4\.4 +16 MiB +fits")

    def test_a_caught_class_that_a_further_dex_file_may_hold_is_no_fault(self):
        handler = dexfile.Try(0, 2, [("Lp/Elsewhere;", 3)])
        code = dexfile.Code(1, 0, [0x001c, dexfile.OBJECT, 0x000e, 0x000d, 0x000e], tries=[handler])
        method = {dexfile.MethodId("Lp/A;", "f"): (dexfile.STATIC, code)}
        entries = {"classes.dex": dexfile.write([dexfile.Class("Lp/A;", methods=method)])}
        example.write_archive(self.host(APP), entries)
        self.assertEqual(self.json("verify", "--root", self.root, APP, status=1)["rejected"], 1)
        entries["classes2.dex"] = dexfile.write([dexfile.Class("Lp/Elsewhere;")])
        example.write_archive(self.host(APP), entries)
        self.assertEqual(self.json("verify", "--root", self.root, APP)["deferred"], 1)

    def test_it_verifies_even_where_the_device_does_not(self):
        self.assertEqual(self.json("verify", "--root", self.root, APP, "--flags", "v=n", status=1)["rejected"], 1)


class Preopt(example.Case):
    def test_a_second_run_finds_all_fresh(self):
        self.assertEqual(self.ctl("preopt", self.root).stdout, "3 written, 0 fresh, 0 without code, 0 failed\n")
        self.assertEqual(self.ctl("preopt", self.root).stdout, "0 written, 3 fresh, 0 without code, 0 failed\n")
        self.assertIn("Hello.odex: 6 classes", self.ctl("preopt", self.root, "-fv").stdout)

    def test_it_goes_on_past_a_bad_file_and_no_code_is_no_failure(self):
        example.write_archive(self.host("/system/app/Art.apk"), {"resources.arsc": ""})
        self.assertEqual(self.json("preopt", self.root)["no_code"], 1)
        self.sibling(APP).unlink()
        self.host("/system/app/Bad.apk").write_text("not an archive")
        answer = self.json("preopt", self.root, status=1)
        self.assertEqual([item["result"] for item in answer["files"]],
                         ["no-code", "failed", "written", "fresh", "fresh"])
        self.assertIn("Bad.apk", answer["files"][1]["error"])

    def test_progress_shows_only_on_a_terminal(self):
        self.assertNotIn("\r", self.ctl("preopt", self.root, errors=None).stderr.decode())
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        subprocess.run([support.BUILD / "dexoptctl", "preopt", self.root], env=support.environment(TERM="xterm"),
                       stdout=theirs, stderr=theirs, check=True, timeout=60)
        shown = b""
        while b"failed" not in shown:
            shown += os.read(ours, 4096)
        self.assertRegex(shown, rb"\[3/3\] /system/\S+\r\x1b\[K0 written")


if __name__ == "__main__":
    support.main()
