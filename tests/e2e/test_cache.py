"""Cache entries and the boot classpath, through `dexoptctl optimize`."""
import os
import resource
import shutil
import struct
import subprocess
import time
import zipfile
from pathlib import Path

import support
from cache_support import (APP, CORE, FRAMEWORK, HELLO, CacheCase, change_odex, dependency_names, entry_path,
                           example_dex, other_version, sibling_path, snapshot)


def can_mount():
    return shutil.which("unshare") and subprocess.run(["unshare", "-rm", "true"], capture_output=True).returncode == 0


class Entries(CacheCase):
    def assert_rebuilt(self, cause, *words):
        result = self.json("optimize", self.at(APP), *words)
        self.assertIn(cause, result["cause"])
        before = snapshot(self.root)
        self.verb("optimize", self.at(APP), *words)
        self.assertEqual(snapshot(self.root), before, "a fresh entry is left untouched")

    def test_an_entry_has_dalviks_name_owner_and_mode(self):
        status = self.install().stat()
        self.assertEqual(sorted(os.listdir(self.cache)), sorted(self.entry(s).name for s in (APP, CORE, FRAMEWORK)))
        self.assertEqual(status.st_mode & 0o7777, 0o644)
        self.assertEqual(status.st_uid, 1000 if os.geteuid() == 0 else os.geteuid())

    def test_the_entry_of_a_private_app_is_private(self):
        source = "/data/app-private/a.apk"
        self.pack(source)
        self.at(source).chmod(0o640)
        self.verb("optimize", source)
        self.assertEqual(self.entry(source).stat().st_mode & 0o777, 0o640)
        self.assertEqual(self.entry(source).stat().st_gid, self.at(source).stat().st_gid)

    @support.needs_root
    def test_a_rebuilt_entry_keeps_the_group_that_installd_gave(self):
        os.chown(self.install(), 1000, 50007)
        self.verb("optimize", APP, "--force")
        self.assertEqual(self.entry(APP).stat().st_gid, 50007)

    def test_every_spelling_of_a_host_path_gives_one_entry(self):
        self.install()
        (self.scratch / "link").symlink_to(self.root)
        before = snapshot(self.root)
        for path in ("a.apk", "../../system/../data/app/a.apk", self.scratch / "link/data/app/a.apk", APP):
            self.assertIn(entry_path(APP), self.verb("optimize", path, cwd=self.at("/data/app")).stdout)
        self.assertEqual(snapshot(self.root), before)

    def test_a_file_outside_the_root_needs_an_output(self):
        shutil.copyfile(self.at(HELLO), self.scratch / "a.apk")
        self.assertIn("outside the root", self.verb("optimize", self.scratch / "a.apk", status=2).stderr)

    def test_a_bare_dex_is_stamped_with_its_time_and_checksum(self):
        self.at("/data/a.dex").write_bytes(example_dex())
        os.utime(self.at("/data/a.dex"), (0, 12345))
        self.verb("optimize", "/data/a.dex")
        odex = self.at("/data/dalvik-cache/data@a.dex").read_bytes()
        table, = struct.unpack_from("<I", odex, 16)
        self.assertEqual(odex[table:table + 8], struct.pack("<I", 12345) + example_dex()[8:12])

    def test_a_new_time_or_crc_is_stale(self):
        self.install()
        self.pack(APP, year=2015)
        self.assert_rebuilt("time")
        self.pack(APP, other_version(example_dex()), year=2015)
        self.assert_rebuilt("CRC")

    def test_another_vm_build_is_stale(self):
        change_odex(self.install(), lambda odex: struct.pack_into(
            "<I", odex, struct.unpack_from("<I", odex, 16)[0] + 8, 23))
        self.assert_rebuilt("VM build 23", "--release", "4.4")

    def test_a_cut_or_zeroed_entry_is_rebuilt(self):
        whole = self.install().read_bytes()
        for damaged, cause in ((whole[:-1], "cut short"), (whole[:-8] + bytes(8), "end of the ODEX"), (b"", "cut"),
                               (whole[:40] + bytes(200) + whole[240:], "DEX inside")):
            self.entry(APP).write_bytes(damaged)
            self.assert_rebuilt(cause)
            self.assertEqual(self.entry(APP).read_bytes(), whole)

    def test_each_change_of_the_boot_classpath_is_named(self):
        extra = "/system/framework/extra.jar"
        self.pack(extra)
        self.install()
        self.assert_rebuilt(f"{extra} was added", "--bootclasspath", f"{CORE}:{FRAMEWORK}:{extra}")
        self.assert_rebuilt(f"is now {extra}", "--bootclasspath", f"{CORE}:{extra}:{FRAMEWORK}")
        self.assert_rebuilt("was removed", "--bootclasspath", f"{CORE}:{extra}")

    def test_a_changed_boot_jar_is_rebuilt_first_with_what_follows_it(self):
        self.install()
        self.change_boot_jar(CORE)
        result = self.json("optimize", APP)
        self.assertEqual([file["file"] for file in result["built_first"]], [CORE, FRAMEWORK])
        self.assertEqual(result["cause"], f"boot jar {CORE} changed")

    def test_a_fresh_sibling_wins_over_the_cache(self):
        self.assertEqual(dependency_names(self.install()), [entry_path(CORE), entry_path(FRAMEWORK)])
        self.preopt()
        self.assert_rebuilt("moved from")
        self.assertEqual(dependency_names(self.entry(APP)), [sibling_path(CORE), sibling_path(FRAMEWORK)])

    def test_a_stale_boot_sibling_is_left_alone_and_built_into_the_cache(self):
        self.preopt()
        self.change_boot_jar(CORE)
        self.sibling(CORE).unlink()
        before = snapshot(self.at("/system"))
        self.assertEqual(dependency_names(self.install()), [entry_path(CORE), entry_path(FRAMEWORK)])
        self.assertEqual(snapshot(self.at("/system")), before)

    def test_a_boot_sibling_of_other_code_is_used_as_the_vm_uses_it_with_a_warning(self):
        self.preopt()
        self.change_boot_jar(CORE)
        self.assertIn("made from other code", self.verb("optimize", HELLO).stderr)
        self.assertEqual(dependency_names(self.entry(HELLO))[0], sibling_path(CORE))

    def test_a_stripped_boot_jar_needs_its_sibling(self):
        self.preopt()
        self.pack(FRAMEWORK, b"")
        self.install()
        self.sibling(FRAMEWORK).unlink()
        self.assertIn(f"{FRAMEWORK}: has no classes.dex", self.verb("optimize", APP, status=1).stderr)

    def test_an_unusable_boot_element_stops_the_work(self):
        self.at("/system/x.txt").touch()
        for element, cause in (("/system/gone.jar", "is missing"), ("/system/x.txt", "does not end in .jar")):
            done = self.verb("optimize", HELLO, "--bootclasspath", f"{CORE}:{element}", status=2)
            self.assertIn(f"{element} {cause}", done.stderr)
        self.preopt()
        self.sibling(CORE).write_bytes(self.sibling(CORE).read_bytes()[:-8])
        self.assertIn("core.odex is corrupt", self.verb("optimize", HELLO, status=1).stderr)
        self.assertFalse(self.entry(HELLO).exists())

    def test_verify_writes_nothing_not_even_for_the_boot_classpath(self):
        before = snapshot(self.root)
        self.assertIn("Broken", self.verb("verify", HELLO, status=1).stdout)
        self.assertEqual(snapshot(self.root), before)

    def test_a_missing_cache_folder_is_made(self):
        shutil.rmtree(self.at("/data"))
        self.verb("optimize", HELLO)
        self.assertEqual(self.cache.stat().st_mode & 0o777, 0o771)

    def test_a_refusal_keeps_the_old_entry(self):
        self.install()
        before = snapshot(self.cache)
        self.pack(APP, b"")
        self.assertIn("classes.dex is missing", self.verb("optimize", APP, status=1).stderr)
        self.sibling(APP).touch()
        self.assertIn("its code is in a.odex", self.verb("optimize", APP, status=1).stderr)
        self.at(APP).write_bytes(self.at(HELLO).read_bytes()[:-30])
        self.assertIn("truncated", self.verb("optimize", APP, status=1).stderr)
        self.at(APP).unlink()
        os.mkfifo(self.at(APP))
        self.assertIn("not a regular file", self.verb("optimize", APP, status=1).stderr)
        self.assertEqual(snapshot(self.cache), before)

    def test_an_over_long_name_is_refused(self):
        source = f"/data/app/{'a' * 240}.apk"
        self.pack(source)
        self.assertIn("too long", self.verb("optimize", source, status=1).stderr)
        self.assertEqual(os.listdir(self.cache), [])

    def test_an_entry_that_inflates_to_one_and_a_half_gib_is_refused_unread(self):
        with zipfile.ZipFile(self.at(APP), "w") as archive:
            archive.writestr("classes.dex", bytes(1000), zipfile.ZIP_DEFLATED)
            archive.getinfo("classes.dex").file_size = 3 << 29
        self.assertIn("too large", self.verb("optimize", APP, status=1).stderr)

    def test_a_link_in_place_of_an_entry_is_replaced_and_not_followed(self):
        self.at("/data/precious").write_text("kept")
        self.entry(APP).symlink_to("../precious")
        self.assertFalse(self.install().is_symlink())
        self.assertEqual(self.at("/data/precious").read_text(), "kept")

    def test_no_link_leads_out_of_the_root(self):
        outside = self.scratch / "outside"
        outside.mkdir()
        self.cache.rmdir()
        self.cache.symlink_to(outside)
        self.verb("optimize", HELLO, status=3)
        self.assertEqual(os.listdir(outside), [])

    def test_a_commit_waits_for_the_vms_lock_and_leaves_its_file_whole(self):
        old = self.install().read_bytes()
        self.pack(APP, year=2015)
        held = self.lock(self.entry(APP))
        with subprocess.Popen([support.BUILD / "dexoptctl", "optimize", APP, "--root", self.root],
                              env=support.environment(), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as run:
            try:
                deadline = time.monotonic() + 60
                while not any("->" in line and f" {run.pid} " in line
                              for line in Path("/proc/locks").read_text().splitlines()):
                    self.assertTrue(run.poll() is None and time.monotonic() < deadline, "it did not wait")
                    time.sleep(0.01)
                self.assertEqual(self.entry(APP).read_bytes(), old)
                reader = os.open(self.entry(APP), os.O_RDONLY)
                self.addCleanup(os.close, reader)
            finally:
                held.close()
            self.assertEqual(run.wait(60), 0)
        self.assertNotEqual(self.entry(APP).read_bytes(), old)
        self.assertEqual(os.read(reader, len(old) + 1), old)

    def test_a_write_that_fails_keeps_the_old_entry_and_leaves_no_litter(self):
        self.install()
        before = snapshot(self.cache)
        done = self.verb("optimize", APP, "--force", status=3, restore_signals=False,
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
        self.assertIn("File too large", done.stderr)
        self.assertEqual(snapshot(self.cache), before)

    def test_a_full_or_read_only_cache_is_named(self):
        if not can_mount():
            self.skipTest("needs a mount namespace")
        self.preopt()
        for options, cause in (("size=4k", "No space left"), ("ro", "Read-only")):
            script = f'mount -t tmpfs -o {options} none "$0" && echo >"$0/full"; "$@"; echo $? $(ls -A "$0")'
            done = subprocess.run(["unshare", "-rm", "sh", "-c", script, self.cache, support.BUILD / "dexoptctl",
                                   "optimize", HELLO, "--root", self.root],
                                  env=support.environment(), capture_output=True, text=True, timeout=60)
            self.assertIn(cause, done.stderr.splitlines()[-1])
            self.assertIn(done.stdout.split(), (["3"], ["3", "full"]))


class Outputs(CacheCase):
    def test_the_output_is_never_the_input(self):
        self.assertIn("input itself", self.verb("optimize", HELLO, "-o", self.at(HELLO), status=2).stderr)

    def test_an_output_is_written_through_a_link_and_into_a_pipe(self):
        target, link, pipe = (self.scratch / name for name in ("target", "link", "pipe"))
        target.touch()
        link.symlink_to(target)
        self.verb("optimize", HELLO, "-o", link)
        self.assertTrue(link.is_symlink())
        os.mkfifo(pipe)
        reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, reader)
        self.verb("optimize", HELLO, "-o", pipe)
        self.assertEqual(os.read(reader, 65536), target.read_bytes())

    def test_a_boot_jar_depends_only_on_those_before_it(self):
        self.verb("optimize", FRAMEWORK, "-o", self.scratch / "out")
        self.assertEqual(dependency_names(self.scratch / "out"), [entry_path(CORE)])


if __name__ == "__main__":
    support.main()
