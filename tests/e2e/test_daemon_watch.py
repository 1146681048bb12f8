"""Watched folders."""
import os
import shutil
import signal
from pathlib import Path

import support
from daemon_support import (CORE, FRAMEWORK, DaemonCase, dex_of, identity, wait_for, with_other_signature,
                            write_archive)


class Watches(DaemonCase):
    def setUp(self):
        super().setUp()
        self.configure(watch="/data/app/ /data/late/r /system/framework")

    def start_and_finish_scan(self):
        self.start()
        wait_for(lambda: self.entry(FRAMEWORK).exists() and not self.queue())

    def wait_for_entry(self, path):
        wait_for(self.entry(path).exists)

    def test_an_app_is_optimized_only_once_it_is_completely_written(self):
        self.start_and_finish_scan()
        whole = self.host("/system/app/Hello.apk").read_bytes()
        with self.host("/data/app/slow.apk").open("wb", buffering=0) as file:
            file.write(whole[:100])
            self.wait_for_entry(self.add_app("later.apk"))
            file.write(whole[100:])
        self.wait_for_entry("/data/app/slow.apk")
        self.assertEqual(self.status()["totals"]["failed"], 0)

    def test_renamed_linked_replaced_and_removed_apps_are_followed(self):
        self.start_and_finish_scan()
        self.host(self.add_app("vmdl1.tmp")).rename(self.host("/data/app/a.apk"))
        self.host("/data/app/soft.apk").symlink_to("/system/app/Hello.apk")
        os.link(self.host("/system/app/Hello.apk"), self.host("/data/app/hard.apk"))
        for name in ("a", "soft", "hard"):
            self.wait_for_entry(f"/data/app/{name}.apk")

        before = self.entry("/data/app/a.apk").read_bytes()
        self.add_app(year=2015)
        wait_for(lambda: self.entry("/data/app/a.apk").read_bytes() != before)

        self.host("/data/app/a.apk").rename(self.host("/data/app/b.apk"))
        self.host("/data/app/soft.apk").unlink()
        expected = sorted(self.entry(path).name for path in (CORE, FRAMEWORK, "/data/app/b.apk", "/data/app/hard.apk"))
        wait_for(lambda: self.cache() == expected)

    def test_an_app_that_is_linked_into_place_and_has_no_other_name_is_noticed(self):
        self.start_and_finish_scan()
        draft = self.host(self.add_app("draft"))
        os.utime(draft, (1, 1))
        self.daemon.send_signal(signal.SIGSTOP)
        os.link(draft, self.host("/data/app/moved.apk"))
        draft.unlink()
        self.daemon.send_signal(signal.SIGCONT)
        self.wait_for_entry("/data/app/moved.apk")

    def test_an_app_that_was_opened_without_a_name_is_noticed(self):
        self.start_and_finish_scan()
        folder = os.open(self.host("/data/app"), os.O_RDONLY)
        self.addCleanup(os.close, folder)
        try:
            nameless = os.open(".", os.O_TMPFILE | os.O_WRONLY, 0o644, dir_fd=folder)
        except OSError:
            self.skipTest("the file system has no O_TMPFILE")
        with open(nameless, "wb") as file:
            os.link(f"/proc/self/fd/{nameless}", "nameless.apk", dst_dir_fd=folder)
            file.write(self.host("/system/app/Hello.apk").read_bytes())
        self.wait_for_entry("/data/app/nameless.apk")

    def test_a_restart_catches_up_and_touches_nothing_else(self):
        self.start()
        for path in (self.add_app("kept.apk"), self.add_app("gone.apk"), "/system/app/Hello.apk"):
            self.bus.submit(path)
        self.stop()
        kept = identity(self.entry("/data/app/kept.apk"))
        self.host("/data/app/gone.apk").unlink()
        self.host("/system/app/Hello.apk").unlink()  # in a folder that is not watched
        new = self.add_app("new.apk")
        self.start()
        wait_for(lambda: self.entry(new).exists() and not self.entry("/data/app/gone.apk").exists())
        wait_for(lambda: not self.queue())
        self.assertEqual(identity(self.entry("/data/app/kept.apk")), kept)
        self.assertTrue(self.entry("/system/app/Hello.apk").exists())

    def test_a_folder_that_comes_later_or_is_replaced_is_watched(self):
        self.start_and_finish_scan()
        for name in ("first", "second"):
            shutil.rmtree(self.host("/data/late"), ignore_errors=True)
            self.host("/data/late/r").mkdir(parents=True)
            write_archive(self.host(f"/data/late/r/{name}.apk"), self.app_dex)
            self.wait_for_entry(f"/data/late/r/{name}.apk")
        wait_for(lambda: not self.entry("/data/late/r/first.apk").exists())

    def test_a_changed_boot_jar_has_the_apps_rebuilt(self):
        app = self.add_app()
        self.start_and_finish_scan()
        self.wait_for_entry(app)
        dex = with_other_signature(dex_of(self.host(CORE)))
        write_archive(self.host(CORE), dex)
        wait_for(lambda: dex[12:32] in self.entry(app).read_bytes())

    def test_an_overflow_leads_to_a_rescan(self):
        capacity = int(Path("/proc/sys/fs/inotify/max_queued_events").read_text())
        if capacity > 100000:
            self.skipTest("the kernel's event queue is too long to fill")
        self.start_and_finish_scan()
        self.daemon.send_signal(signal.SIGSTOP)
        self.addCleanup(self.daemon.send_signal, signal.SIGCONT)
        for number in range(capacity + 1):  # in turns, as equal events are folded
            os.close(os.open(f"{self.root}/data/app/noise{number % 2}", os.O_CREAT | os.O_WRONLY))
        app = self.add_app()
        self.daemon.send_signal(signal.SIGCONT)
        self.wait_for_entry(app)

    def test_more_apps_than_the_queue_holds_are_all_optimized(self):
        self.configure(watch="/data/app", max_queue=1)
        apps = [self.add_app(f"before{number}.apk") for number in range(5)]
        self.start()
        for app in apps + [self.add_app(f"after{number}.apk") for number in range(5)]:
            self.wait_for_entry(app)

    def test_the_shipped_configuration_watches_data_and_system_and_respects_siblings(self):
        self.ctl("preopt", self.root)
        shutil.copyfile(support.SOURCE / "conf/dexoptd.conf", self.config)
        self.start()
        wait_for(lambda: self.status()["totals"]["fresh"] == 3)
        self.host("/data/app-private").mkdir()
        write_archive(self.host("/data/app-private/p.apk"), self.app_dex)
        self.wait_for_entry("/data/app-private/p.apk")
        self.assertEqual(self.cache(), ["data@app-private@p.apk@classes.dex"])


if __name__ == "__main__":
    support.main()
