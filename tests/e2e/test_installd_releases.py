"""The argument lists and habits of installd in Android 2.2 to 4.3."""
import os

import support
from installd_support import APP, InstalldCase, access, write

# install, rmcache, rmuserdata, getsize, rename, remove; then the count of figures that getsize gives.
LIFE = {
    ("2.2", 8): ("a 10050 10050", "a", "a", "a /x !", "a b", "b", 3),
    ("2.3.7", 10): ("a 0 10050 10050", "a 0", "a 0", "a /x ! 0", "a b 0", "b 0", 3),
    ("4.0.4", 15): ("a 10050 10050", "a", "a 0", "a /x ! !", "a b", "b 0", 4),
    ("4.1.2", 16): ("a 10050 10050", "a", "a 0", "a /x ! !", "a b", "b 0", 4),
    ("4.2.2", 17): ("a 10050 10050", "a 0", "a 0", "a 0 /x ! !", "a b", "b 0", 4),
    ("4.3", 18): ("a 10050 10050 !", "a 0", "a 0", "a 0 /x ! ! !", "a b", "b 0", 4),
}


@support.needs_root
class Releases(InstalldCase):
    def set_release(self, release, sdk):
        write(self.root / "system/build.prop", f"ro.build.version.sdk={sdk}\nro.build.version.release={release}\n")

    def start_release(self, release, sdk):
        self.set_release(release, sdk)
        self.start()

    def test_each_release_takes_its_own_arguments(self):
        for release, (install, rmcache, rmuserdata, getsize, rename, remove, n_figures) in LIFE.items():
            with self.subTest(release):
                self.start_release(*release)
                self.expect(f"install {install} x", "-1")
                self.expect(f"install {install}")
                package = self.data / "data/a"
                self.assertEqual(access(package), (APP, APP, 0o751))
                write(package / "cache/file")
                self.expect(f"rmcache {rmcache}")
                self.assertEqual(os.listdir(package / "cache"), [])
                self.expect(f"rmuserdata {rmuserdata}")
                self.assertEqual(os.listdir(package), ["lib"])
                self.assertEqual(len(self.client.ask(f"getsize {getsize}").split()), 1 + n_figures)
                self.expect(f"rename {rename}")
                self.expect(f"remove {remove}")
                self.stop()

    def test_2_2_protects_an_archive_and_has_no_users(self):
        archive = write(self.data / "app-private/a-1.apk")
        os.chown(archive, 1000, 1000)
        self.start_release("2.2", 8)
        self.expect("protect a-1 0", "-1")
        self.expect("protect a-1 10050")
        self.assertEqual(access(archive), (1000, APP, 0o640))
        self.expect("mkuserdata a 10050 0", "-1")
        self.assertFalse((self.data / "user").exists())

    def test_2_3_has_encrypted_folders_and_a_real_lib(self):
        (self.data / "secure/data").mkdir(parents=True)
        self.start_release("2.3.7", 10)
        self.expect("install a 1 10050 10050")
        self.assertEqual(os.listdir(self.data / "secure/data"), ["a"])
        self.expect("install a 0 10050 10050")
        lib = self.data / "data/a/lib"
        self.assertEqual(access(lib), (1000, 1000, 0o755))
        self.expect("linklib a /mnt/asec/a-1/lib")
        self.assertEqual(os.readlink(lib), "/mnt/asec/a-1/lib")
        self.expect("unlinklib a")
        self.assertEqual(access(lib), (1000, 1000, 0o755))

    def test_4_1_clones_and_removes_a_user_and_leaves_shared_storage_alone(self):
        photo = write(self.data / "media/1/photo")
        self.start_release("4.1.2", 16)
        (self.data / "user/1").mkdir()
        self.expect("install a 10050 10050")
        self.expect("cloneuserdata 0 1 1", "-1")
        self.expect("cloneuserdata 0 1 0")
        self.assertEqual(access(self.data / "user/1/a"), (110050, 110050, 0o751))
        self.expect("rmuser 1")
        self.assertEqual(list((self.data / "media").rglob("*")), [photo.parent, photo])

    def test_4_3_skips_an_archive_with_a_sibling_and_4_4_does_not(self):
        entry = self.add_app()
        write(self.data / "app/a.odex")
        for release, builds in ((("4.3", 18), False), (("4.4.2", 19), True)):
            self.start_release(*release)
            self.expect("dexopt /data/app/a.apk 50050 1")
            self.assertEqual(entry.exists(), builds)
            self.stop()

    def test_android_5_is_refused(self):
        self.set_release("5.0", 21)
        self.spawn()
        self.assertEqual(self.daemon.wait(60), 1)
        self.assertIn("ART", self.log.read_text())


if __name__ == "__main__":
    support.main()
