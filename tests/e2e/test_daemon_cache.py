"""What the daemon puts into the cache, when it rebuilds it, and what it leaves alone."""
import os
import resource
import shutil
import zipfile

import support
from daemon_support import (CORE, FRAMEWORK, DaemonCase, can_mount, dex_of, identity, wait_for, with_other_signature,
                            write_archive)


@support.needs_shared
class RealSystems(DaemonCase):
    def use_corpus(self, corpus, *words):
        self.root = self.make_root(corpus, name=corpus.name)
        self.address = self.scratch / f"{corpus.name}.socket"
        self.start("--bootclasspath", support.boot_classpath(corpus), *words, activated=True)

    def test_an_app_goes_through_install_update_boot_change_and_removal(self):
        apps, app = support.KITKAT / "system/app", "/data/app/com.example-1.apk"
        self.configure(watch="/data/app")
        self.use_corpus(support.KITKAT)

        for version in ("HTMLViewer", "Calculator"):
            shutil.copyfile(apps / f"{version}.apk", self.host(app))
            self.ask("submit", app, "--reason", "install")
            self.assert_same_bytes(self.entry(app), apps / f"{version}.odex")

        self.host(app).write_bytes((apps / "Stk.apk").read_bytes()[:5000])
        self.assertIn(app, self.ask("submit", app, status=1).stderr)
        self.assert_same_bytes(self.entry(app), apps / "Calculator.odex")

        last = support.boot_classpath().split(":")[-1]
        shutil.copyfile(apps / "Calculator.apk", self.host(app))
        self.host(last).with_suffix(".odex").unlink()
        self.ask("submit", app)
        self.assert_same_bytes(self.entry(last), (support.KITKAT / last[1:]).with_suffix(".odex"))
        self.assertIn(self.entry(last).name.encode(), self.entry(app).read_bytes())
        self.assertTrue(self.entry(app).read_bytes() == self.optimized(app))

        self.host(app).unlink()
        wait_for(lambda: not self.entry(app).exists())

    def test_the_daemon_follows_the_profile_of_its_root(self):
        for name in ("froyo", "gingerbread", "ics", "jellybean"):
            with self.subTest(name):
                corpus = support.SHARED / "corpus" / name
                boot = support.boot_classpath(corpus).split(":")
                source = min((file for file in (corpus / "system").glob("*/*") if file.suffix in (".apk", ".jar")
                              and file.with_suffix(".odex").exists() and f"/{file.relative_to(corpus)}" not in boot),
                             key=lambda file: abs(file.stat().st_size - 50000))
                self.use_corpus(corpus, "--flags", (corpus / "flags").read_text().strip())
                shutil.copyfile(source, self.host("/data/app/a.apk"))
                self.expect("/data/app/a.apk", "built")
                self.assert_same_bytes(self.entry("/data/app/a.apk"), source.with_suffix(".odex"))


class Freshness(DaemonCase):
    def setUp(self):
        super().setUp()
        self.start()
        self.app = self.add_app()
        self.expect(self.app, "built")

    def built(self):
        return [job["path"] for job in reversed(self.status()["recent"]) if job["state"] == "built"]

    def test_boot_jars_without_siblings_are_built_first_and_in_order(self):
        self.assertEqual(self.built(), [CORE, FRAMEWORK, self.app])
        self.assertEqual(self.entry(self.app).read_bytes(), self.optimized(self.app))

    def test_a_fresh_entry_is_untouched_and_nothing_is_inflated_for_it(self):
        archive = bytearray(self.host(self.app).read_bytes())
        archive[50:150] = b"\xff" * 100
        self.host(self.app).write_bytes(archive)
        before = identity(self.entry(self.app))
        self.expect(self.app, "fresh")
        self.assertEqual(identity(self.entry(self.app)), before)
        self.entry(self.app).unlink()
        self.expect(self.app, "failed", "classes.dex")

    def test_an_entry_with_a_wrong_checksum_is_rebuilt(self):
        good = self.entry(self.app).read_bytes()
        for at in (200, len(good) - 20):  # in the DEX, and in the chunks
            self.entry(self.app).write_bytes(good[:at] + bytes([good[at] ^ 1]) + good[at + 1:])
            self.expect(self.app, "built", "checksum")
            self.assertEqual(self.entry(self.app).read_bytes(), good)

    def test_an_unchanged_source_needs_no_worker_until_it_is_written_in_place(self):
        def spares_the_worker():
            before = self.spare_worker()
            self.expect(self.app, "fresh")
            return self.spare_worker() == before

        wait_for(spares_the_worker)
        before = self.host(self.app).stat()
        self.add_app(year=2015)
        os.utime(self.host(self.app), ns=(before.st_atime_ns, before.st_mtime_ns))
        self.assertEqual(self.host(self.app).stat().st_size, before.st_size)
        self.expect(self.app, "built", "time")

    def test_a_new_source_time_or_crc_is_noticed(self):
        self.add_app(year=2015)
        self.expect(self.app, "built", "time")
        write_archive(self.host(self.app), with_other_signature(self.app_dex), 2015)
        self.expect(self.app, "built", "the source changed")

    def test_a_changed_boot_jar_is_rebuilt_then_what_follows_it_then_the_app(self):
        write_archive(self.host(CORE), with_other_signature(dex_of(self.host(CORE))))
        self.expect(self.app, "built", CORE)
        self.assertEqual(self.built()[3:], [CORE, FRAMEWORK, self.app])
        self.assertEqual(self.entry(self.app).read_bytes(), self.optimized(self.app))

    def test_a_boot_jar_that_was_only_repacked_leaves_the_apps_fresh(self):
        write_archive(self.host(CORE), dex_of(self.host(CORE)), 2016)
        self.expect(self.app, "fresh")
        self.assertEqual(self.built()[3:], [CORE])

    def test_a_request_for_a_changed_boot_jar_reports_the_rebuild(self):
        write_archive(self.host(FRAMEWORK), dex_of(self.host(FRAMEWORK)), 2016)
        self.expect(FRAMEWORK, "built", "time")

    def test_a_new_boot_classpath_in_the_init_script_is_noticed(self):
        shutil.copyfile(self.host(FRAMEWORK), self.host("/system/framework/more.jar"))
        for jars in (f"{FRAMEWORK}:/system/framework/more.jar", f"/system/framework/more.jar:{FRAMEWORK}"):
            self.host("/init.environ.rc").write_text(f"on init\n    export BOOTCLASSPATH {CORE}:{jars}\n")
            self.expect(self.app, "built")
            self.assertEqual(self.entry(self.app).read_bytes(), self.optimized(self.app))

    def test_a_new_vm_build_is_noticed(self):
        self.host("/system/build.prop").write_text("ro.build.version.release=2.3.7\nro.build.version.sdk=10\n")
        self.entry(CORE).unlink()
        self.entry(FRAMEWORK).unlink()
        self.expect(self.app, "built", "build")
        self.assertEqual(self.status()["release"], "2.3.7")

    def test_a_cut_or_empty_entry_is_rebuilt(self):
        whole = self.entry(self.app).read_bytes()
        for size in (len(whole) - 8, 0):
            os.truncate(self.entry(self.app), size)
            self.expect(self.app, "built")
            self.assertEqual(self.entry(self.app).read_bytes(), whole)

    def test_a_boot_entry_that_a_vm_truncates_is_rebuilt(self):
        os.truncate(self.entry(CORE), 0)
        self.expect(self.add_app("b.apk"), "built")
        self.assertEqual(self.built()[3:], [CORE, "/data/app/b.apk"])

    def test_a_bad_or_absent_boot_jar_fails_jobs_by_name_until_it_is_back(self):
        good = self.host(FRAMEWORK).read_bytes()
        self.host(FRAMEWORK).write_bytes(b"no archive")
        self.assertIn(FRAMEWORK, self.ask("submit", self.app, status=3).stderr)
        self.host(FRAMEWORK).unlink()
        self.expect(self.app, "failed", f"{FRAMEWORK} does not exist")
        self.host(FRAMEWORK).write_bytes(good)
        self.expect(self.app, "fresh")

    def test_the_entry_of_a_stripped_app_is_kept(self):
        before = identity(self.entry(self.app))
        with zipfile.ZipFile(self.host(self.app), "w") as archive:
            archive.writestr("AndroidManifest.xml", "")
        self.expect(self.app, "failed", "classes.dex")
        self.assertEqual(identity(self.entry(self.app)), before)
        shutil.copyfile(self.entry(self.app), self.host("/data/app/a.odex"))
        self.expect(self.app, "fresh", "beside")

    def test_a_commit_waits_for_the_vm_and_never_truncates_what_it_maps(self):
        lock, old = self.lock_entry(self.app), self.entry(self.app).read_bytes()
        self.add_app(year=2015)
        waiter = self.connect()
        waiter.send("Submit", "assb", [self.app], "manual", True)
        wait_for(lambda: self.queue() == [(self.app, "running")])
        self.host(self.add_app("next", 2016)).rename(self.host(self.app))  # so what the job has made is void
        with self.entry(self.app).open("rb") as mapped:
            lock.close()
            self.assertEqual(waiter.reply()[0]["state"], "built")
            self.assertEqual(mapped.read(), old)
        self.assertEqual(self.entry(self.app).read_bytes(), self.optimized(self.app))

    @support.needs_root
    def test_owner_and_mode_are_dalviks(self):
        private = self.add_app("private.apk")
        os.chown(self.host(private), 1000, 50001)
        self.host(private).chmod(0o640)
        self.expect(private, "built")
        found = [os.stat(self.entry(path)) for path in (self.app, private)]
        self.assertEqual([(each.st_uid, each.st_gid, each.st_mode & 0o7777) for each in found],
                         [(1000, 1000, 0o644), (1000, 50001, 0o640)])

    def test_a_failed_write_keeps_the_old_entry_and_leaves_no_litter(self):
        before = self.cache(), identity(self.entry(self.app))
        self.add_app(year=2015)
        self.log.write_text("")
        resource.prlimit(self.daemon.pid, resource.RLIMIT_FSIZE, (512, resource.RLIM_INFINITY))
        self.assertIn("File too large", self.ask("submit", self.app, status=3).stderr)
        self.assertEqual((self.cache(), identity(self.entry(self.app))), before)

    def test_a_name_that_is_too_long_for_the_cache_is_refused(self):
        self.assertIn("too long", self.ask("submit", self.add_app("x" * 240 + ".apk"), status=1).stderr)


class Siblings(DaemonCase):
    HELLO = "/system/app/Hello.apk"

    def setUp(self):
        super().setUp()
        self.ctl("preopt", self.root)

    def sibling(self, path):
        return self.host(path).with_suffix(".odex")

    def test_nothing_is_built_against_a_boot_sibling_with_a_wrong_checksum(self):
        whole = self.sibling(FRAMEWORK).read_bytes()
        self.sibling(FRAMEWORK).write_bytes(whole[:200] + bytes(100) + whole[300:])
        self.start()
        self.assertIn("/system/framework/framework.odex", self.ask("submit", self.add_app(), status=3).stderr)
        self.assertEqual(self.cache(), [])
        self.sibling(FRAMEWORK).write_bytes(whole)
        self.expect("/data/app/a.apk", "built")

    def test_an_app_that_is_replaced_beside_its_old_sibling_gets_an_entry_and_a_warning(self):
        self.configure(watch="/system/app")
        write_archive(self.host(self.HELLO), self.app_dex, 2016)
        self.start()
        wait_for(lambda: self.status()["totals"]["fresh"])
        self.assertEqual((self.cache(), self.status()["recent"]), ([], []))
        write_archive(self.host(self.HELLO), with_other_signature(self.app_dex))
        [job] = wait_for(lambda: self.status()["recent"])
        self.assertIn("other code", job["warning"])
        self.assertEqual(self.entry(self.HELLO).read_bytes(), self.optimized(self.HELLO))

    def test_a_boot_jar_that_is_replaced_beside_its_old_sibling_gets_only_a_warning(self):
        write_archive(self.host(FRAMEWORK), with_other_signature(dex_of(self.host(FRAMEWORK))))
        self.start()
        self.assertIn("other code", self.ask("submit", FRAMEWORK).stderr)
        self.assertRegex(self.ask("status").stdout, f"{FRAMEWORK} .*other code")
        self.assertEqual(self.cache(), [])

    def test_a_sibling_may_be_a_link_as_for_the_vm(self):
        self.sibling(self.HELLO).rename(self.host("/data/moved.odex"))
        self.sibling(self.HELLO).symlink_to("/data/moved.odex")
        with zipfile.ZipFile(self.host(self.HELLO), "w") as archive:
            archive.writestr("AndroidManifest.xml", "")
        self.start()
        self.expect(self.HELLO, "fresh", "beside")


class Trouble(DaemonCase):
    def test_a_host_path_is_answered_with_the_device_path(self):
        self.start()
        self.expect(str(self.host(self.add_app())), "failed", "the device path would be /data/app/a.apk")

    def test_a_full_or_read_only_cache_is_named_and_nothing_is_lost(self):
        if not can_mount():
            self.skipTest("needs a mount namespace")
        self.start()
        self.expect(self.add_app(), "built")
        self.stop()
        self.add_app(year=2015)
        cache = self.root / "data/dalvik-cache"
        shutil.copytree(cache, self.scratch / "saved")
        prepare = 'mount -t tmpfs -o size=1m none "$0" && cp "$0"/../../../saved/* "$0" && { %s; exec "$@"; }'
        for damage, cause in (('cat /dev/zero >"$0"/fill', "No space left"), ('mount -o remount,ro "$0"', "Read-only")):
            self.start(wrapper=["unshare", "--mount", "sh", "-c", prepare % damage, cache])
            self.expect("/data/app/a.apk", "failed", cause)
            self.expect(FRAMEWORK, "fresh")
            inside = f"/proc/{self.daemon.pid}/root{cache}"
            self.assertEqual(sorted(set(os.listdir(inside)) - {"fill"}), self.cache())
            self.assert_same_bytes(f"{inside}/{self.entry('/data/app/a.apk').name}", self.entry("/data/app/a.apk"))
            self.stop()

    def test_no_path_and_no_link_leads_to_a_source_outside_the_root(self):
        write_archive(self.scratch / "outside.apk", self.app_dex)
        self.host("/data/app/absolute.apk").symlink_to(self.scratch / "outside.apk")
        self.host("/data/app/relative.apk").symlink_to("../../../outside.apk")
        self.host("/data/app/up").symlink_to("../../..")
        self.start()
        for path in ("/../outside.apk", "/data/app/../../../outside.apk", "/data/app/absolute.apk",
                     "/data/app/relative.apk", "/data/app/up/outside.apk", str(self.scratch / "outside.apk")):
            self.expect(path, "failed", "No such file")
        self.host("/data/app/inside.apk").symlink_to("/system/app/Hello.apk")
        self.expect("/data/app/inside.apk", "built")

    def test_no_link_leads_a_write_out_of_the_root(self):
        outside = self.scratch / "outside"
        outside.mkdir()
        (outside / "victim").write_text("kept")
        self.entry(self.add_app()).symlink_to(outside / "victim")
        self.start()
        self.expect("/data/app/a.apk", "built")
        self.assertFalse(self.entry("/data/app/a.apk").is_symlink())
        shutil.rmtree(self.root / "data/dalvik-cache")
        (self.root / "data/dalvik-cache").symlink_to(outside)
        self.expect("/data/app/a.apk", "failed", "dalvik-cache")
        self.assertEqual({file.name: file.read_text() for file in outside.iterdir()}, {"victim": "kept"})

    def test_only_regular_files_are_read(self):
        os.mkfifo(self.host("/data/app/pipe.apk"))
        self.start()
        for path in ("/data/app/pipe.apk", "/data/app"):
            self.expect(path, "failed", "not a regular file")


if __name__ == "__main__":
    support.main()
