"""installd's file work where it must differ from Android's: planted links, deep trees, bad ids."""
import ctypes
import os
import resource
import shutil
import subprocess

import support
from daemon_support import NOBODY
from installd_support import APP, InstalldCase, access, write

PR_CAPBSET_DROP, CAP_CHOWN = 24, 0
EVERYTHING = 2**62
DEPTH = 2100  # longer than PATH_MAX, and more than the daemon may have descriptors


@support.needs_root
class PlantedLinks(InstalldCase):
    def setUp(self):
        super().setUp()
        self.start()
        self.package = self.install("a")
        self.victim = write(self.data / "data/victim/files/secret", "x" * 100000).parent
        self.before = self.victim_state()

    def victim_state(self):
        return [(path, access(path)) for path in sorted(self.victim.parent.rglob("*"))]

    def tearDown(self):
        self.assertEqual(self.victim_state(), self.before)

    def plant(self, link, target=None):
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(os.path.relpath(target or self.victim, link.parent))

    def move(self, *paths):
        write(self.root / "system/etc/updatecmds/moves", "b:a\n" + "".join(f" {path}\n" for path in paths))
        self.expect("movefiles")

    def test_a_cache_that_is_a_link_is_not_emptied(self):
        self.plant(self.package / "cache")
        self.plant(self.data / "media/0/Android/data/a/cache")
        self.plant(self.data / "media/1")
        self.expect("rmcache a 0", "-20")
        self.expect(f"freecache {EVERYTHING}", "-1")

    def test_a_link_in_a_tree_is_removed_and_not_followed(self):
        for request, reply in (("rmcache a 0", "0"), (f"freecache {EVERYTHING}", "-1"), ("rmuserdata a 0", "0"),
                               ("remove a 0", "0")):
            self.plant(self.package / "cache/d/link")
            self.expect(request, reply)
            self.assertFalse((self.package / "cache/d").exists())

    def test_a_link_counts_as_itself(self):
        self.plant(self.package / "cache")
        self.assertLess(sum(map(int, self.client.ask("getsize a 0 /none ! ! !").split())), 100000)

    def test_linklib_replaces_the_link_and_not_its_target(self):
        (self.package / "lib").unlink()
        self.plant(self.package / "lib")
        self.expect("linklib a /x 0")
        self.assertEqual(os.listdir(self.package), ["lib"])
        self.assertEqual(os.readlink(self.package / "lib"), "/x")

    def test_a_package_or_user_folder_that_is_a_link_is_left_alone(self):
        self.plant(self.data / "data/b", self.victim.parent)
        self.plant(self.data / "user/10")
        for request in ("remove b 0", "rmuserdata b 0", "fixuid b 10051 10051", "linklib b /x 0", "rmuser 10"):
            self.assertNotEqual(self.client.ask(request), "0", request)

    def test_movefiles_moves_a_link_as_a_link(self):
        target = self.install("b", APP + 1)
        self.plant(self.package / "one")
        self.plant(self.package / "d/two")
        self.move("one/secret", "one", "d")
        self.assertEqual([access(target / name)[0] for name in ("one", "d/two")], [APP + 1] * 2)

    def test_movefiles_does_not_write_through_a_link_or_leave_the_package(self):
        self.plant(self.install("b", APP + 1) / "d")
        stays = write(self.package / "d/file")
        self.move("d", "d/file", "../victim/files", "d/../../victim")
        self.assertTrue(stays.exists())
        self.assertIn('moves:4: a path may not hold ".."', self.log.read_text())

    def test_movefiles_does_not_hand_over_a_hard_link_to_a_foreign_file(self):
        self.install("b", APP + 1)
        os.link(self.victim / "secret", self.package / "mine")
        self.move("mine")


@support.needs_root
class DeepTrees(InstalldCase):
    def setUp(self):
        super().setUp()
        self.start(prepare=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (128, 128)))
        self.package = self.install("a")
        self.addCleanup(self.expect, "remove a 0")
        fd = os.open(self.package, os.O_RDONLY)
        self.space = 0
        for depth, name in enumerate(["cache"] + ["d"] * DEPTH):
            os.mkdir(name, dir_fd=fd)
            above, fd = fd, os.open(name, os.O_RDONLY, dir_fd=fd)
            os.close(above)
            if depth % 100 == 0:
                os.close(os.open("f", os.O_CREAT, dir_fd=fd))
            self.space += os.fstat(fd).st_blocks * 512
        os.close(fd)

    def cache_size(self, package):
        return int(self.client.ask(f"getsize {package} 0 /none ! ! !").split()[3])

    def test_getsize_counts_each_folder_once_and_rmcache_removes_all(self):
        self.assertEqual(self.cache_size("a"), self.space)
        self.expect("rmcache a 0")
        self.assertEqual(os.listdir(self.package / "cache"), [])

    def test_movefiles_and_freecache_reach_the_bottom(self):
        target = self.install("b")
        self.addCleanup(self.expect, "remove b 0")
        write(self.root / "system/etc/updatecmds/moves", "b:a\n cache\n")
        self.expect("movefiles")
        self.assertEqual(self.cache_size("b"), self.space)
        self.expect(f"freecache {EVERYTHING}", "-1")
        self.assertEqual(os.listdir(target / "cache") + os.listdir(self.package / "cache"), [])


@support.needs_root
class Requests(InstalldCase):
    def setUp(self):
        super().setUp()
        self.start()

    def test_user_0_negative_ids_and_empty_names_are_refused(self):
        package = self.install("a")
        for request in ("rmuser 0", "rmuser x", "rmuser -1", "rmuser 4294967296", "rmuser ", "remove a -1",
                        "install b -1 -1 !", "mkuserdata b -1 0", "rename a ", "dexopt /system/app/Hello.apk -1 1"):
            self.expect(request, "-1")
        self.assertEqual(list((self.data / "data").iterdir()), [package])

    def test_a_dash_in_a_name_does_not_depend_on_the_next_argument(self):
        self.install("a-1")
        self.expect("linklib a-1 /x 0")

    def test_fixuid_takes_a_folder_from_root_and_nothing_in_it(self):
        file = write(self.data / "data/a/file")
        self.expect("fixuid a 10050 10051")
        self.assertEqual(access(file.parent), (10050, 10051, 0o751))
        self.assertEqual(file.stat().st_uid, 0)

    def test_a_failed_dexopt_keeps_the_entry(self):
        entry = self.add_app()
        self.expect("dexopt /data/app/a.apk 0 0")
        self.assertEqual(access(entry), (1000, 0, 0o640))
        built, source = entry.read_bytes(), self.data / "app/a.apk"
        source.write_text("no archive")
        self.expect("dexopt /data/app/a.apk 50050 1", "-1")
        source.unlink()
        os.mkfifo(source)
        self.expect("dexopt /data/app/a.apk 50050 1", "-1")
        self.assertEqual(entry.read_bytes(), built)

    def test_dexopt_is_refused_once_the_user_has_chosen_art(self):
        self.add_app()
        choice = write(self.data / "property/persist.sys.dalvik.vm.lib", "libart.so")
        self.expect("dexopt /data/app/a.apk 50050 1", "-1")
        choice.write_text("libdvm.so")
        self.expect("dexopt /data/app/a.apk 50050 1")

    def test_freecache_finds_shared_storage_in_any_case(self):
        cached = write(self.data / "media/0/ANDROID/Data/a/cache/file")
        kept = write(self.data / "media/obb/Android/data/a/cache/file")
        self.expect(f"freecache {EVERYTHING}", "-1")
        self.assertEqual([cached.exists(), kept.exists()], [False, True])

    def test_movefiles_ignores_a_last_line_without_an_end(self):
        source, target = self.install("a"), self.install("b")
        write(source / "one")
        write(source / "two")
        write(self.root / "system/etc/updatecmds/moves", f"b:a\n {'x' * 300}\n one\n two")
        self.expect("movefiles")
        self.assertEqual(sorted(os.listdir(target)), ["lib", "one"])


@support.needs_root
class Start(InstalldCase):
    def test_a_media_move_that_was_cut_short_is_finished_and_never_repeated(self):
        write(self.data / "media.tmp/photo")
        for _ in range(2):
            self.start()
            self.assertEqual(os.listdir(self.data / "media/0"), ["photo"])
            self.stop()

    def test_an_install_that_fails_midway_leaves_no_folder(self):
        (self.data / "user").mkdir()
        self.start("--release", "4.1", prepare=lambda: ctypes.CDLL(None).prctl(PR_CAPBSET_DROP, CAP_CHOWN, 0, 0, 0))
        self.expect("install a 10050 10050", "-1")
        self.expect("mkuserdata a 10050 0", "-1")
        self.assertIn("set up the folder a", self.log.read_text())
        self.assertEqual(os.listdir(self.data / "data"), [])

    def test_an_unprivileged_daemon_serves_a_root_that_its_user_owns(self):
        entry = self.add_app()
        self.program = shutil.copy(self.program, self.scratch)
        subprocess.run(["chown", "-R", f"{NOBODY}:{NOBODY}", self.scratch], check=True, timeout=60)
        self.start(prepare=lambda: (os.setgid(NOBODY), os.setuid(NOBODY)))
        self.expect("dexopt /data/app/a.apk 50050 0")
        self.assertEqual([access(self.install("a")), access(entry)], [(NOBODY, NOBODY, 0o751), (NOBODY, NOBODY, 0o640)])

    def test_android_data_moves_all_but_the_cache(self):
        (self.root / "other/data").mkdir(parents=True)
        self.start(ANDROID_DATA="/other/")
        self.install("a")
        self.assertEqual(os.readlink(self.root / "other/data/a/lib"), "/other/app-lib/a")
        self.assertEqual(os.readlink(self.root / "other/user/0"), "/other/data/")

    def test_a_relative_folder_variable_is_refused(self):
        self.spawn(ANDROID_DATA="data")
        self.assertEqual(self.daemon.wait(60), 1)
        self.assertIn("ANDROID_DATA must be an absolute path", self.log.read_text())


if __name__ == "__main__":
    support.main()
