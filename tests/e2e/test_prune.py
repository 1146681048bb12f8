"""What `dexoptctl prune` removes, and above all what it keeps."""
import shutil

import support
from cache_support import APP, FRAMEWORK, HELLO, PLACEHOLDER, CacheCase, entry_path, snapshot

ENTRY = entry_path(APP)


class Prune(CacheCase):
    def setUp(self):
        super().setUp()
        self.preopt()
        self.whole = self.install().read_bytes()

    def assert_removes(self, kinds):
        """A dry run names exactly these and changes nothing; a real one removes them and touches nothing else."""
        before = snapshot(self.root)
        n_bytes = sum(self.at(path).lstat().st_size for path in kinds)
        for words in (["--dry-run"], []):
            self.assertEqual(snapshot(self.root), before)
            report = self.json("prune", *words)
            self.assertEqual({item["path"]: item["kind"] for item in report["removed"]}, kinds)
            self.assertEqual(report["bytes_freed"], n_bytes)
        gone = {self.at(path) for path in kinds}
        self.assertEqual(snapshot(self.root), {path: before[path] for path in before.keys() - gone})

    def plant(self, source):
        self.entry(source).write_bytes(self.whole)
        return entry_path(source)

    def test_a_healthy_cache_stays(self):
        self.assert_removes({})

    def test_the_entry_of_a_deleted_app_goes(self):
        self.at(APP).unlink()
        self.assertIn(f"Would remove 1 file, freeing {len(self.whole)} bytes", self.verb("prune", "-n").stdout)
        self.assert_removes({ENTRY: "orphaned", self.plant("/system/priv-app/gone.apk"): "orphaned",
                             self.plant("/data/local/tmp/gone.dex"): "orphaned"})

    def test_stale_and_corrupt_entries_go_if_they_can_be_rebuilt(self):
        self.install("/data/app/b.apk").write_bytes(self.whole[:-8])
        self.pack(APP, year=2015)
        self.assert_removes({ENTRY: "stale", entry_path("/data/app/b.apk"): "corrupt"})

    def test_the_only_copy_of_any_code_stays(self):
        for dex in (b"", b"not a DEX"):
            self.pack(APP, dex)
            self.assert_removes({})
        self.at(APP).write_bytes(b"PK\3\4 cut short")
        self.at(HELLO).unlink()
        self.assert_removes({})

    def test_stale_entries_stay_while_the_boot_classpath_is_incomplete(self):
        self.pack(APP, year=2015)
        self.at(FRAMEWORK).unlink()
        self.assert_removes({})

    def test_an_unmounted_volume_is_not_taken_as_deleted(self):
        self.plant(HELLO)
        self.at("/mnt/asec/empty-1").mkdir(parents=True)
        self.at("/data/app-ext").symlink_to("/sd-ext/app")
        self.at("/data/app/moved.apk").symlink_to("/sd-ext/moved.apk")
        for source in ("/mnt/asec/empty-1/pkg.apk", "/mnt/asec/absent-1/pkg.apk", "/vendor/app/v.apk",
                       "/storage/sdcard/x.jar", "/data/app-ext/e.apk", "/data/app/moved.apk"):
            self.plant(source)
        self.assertEqual([item["kind"] for item in self.json("audit")["notes"] if "cache" in item["path"]],
                         ["unmounted"] * 6)
        shutil.rmtree(self.at("/system"))
        self.at("/system").mkdir()
        self.assert_removes({})

    def test_an_image_without_its_app_folder_keeps_their_entries(self):
        shutil.rmtree(self.at("/data/app"))
        self.assert_removes({})

    def test_a_mounted_container_without_the_app_is_taken_as_deleted(self):
        self.pack("/mnt/asec/a-1/other.apk")
        self.assert_removes({self.plant("/mnt/asec/a-1/pkg.apk"): "orphaned"})

    def test_an_at_sign_may_be_part_of_a_name(self):
        self.install("/data/app/me@home/a@b.apk")
        self.at("/data/app/me").mkdir()
        self.at("/data/x").mkdir()
        shutil.copyfile(support.BUILD / "examples/app.dex", self.at("/data/x/classes.dex"))
        self.verb("optimize", "/data/x/classes.dex")
        self.assert_removes({})
        self.assertEqual(self.json("audit")["findings"], [])

    def test_litter_goes_unless_its_writer_lives(self):
        dead, live = "/data/dalvik-cache/.dexoptd-1-1-1.tmp", "/data/dalvik-cache/.dexoptd-2-2-2.tmp"
        beside = "/system/app/.dexoptd-3-3-3.tmp"
        for path in (dead, live, beside):
            self.at(path).write_bytes(self.whole)
        self.lock(self.at(live))
        self.entry(APP).write_bytes(PLACEHOLDER)
        self.entry(HELLO).touch()
        self.assert_removes(dict.fromkeys((dead, beside, ENTRY, entry_path(HELLO)), "litter"))

    def test_a_locked_entry_stays(self):
        self.at(APP).unlink()
        self.lock(self.entry(APP))
        self.assert_removes({})

    def test_foreign_files_and_folders_stay(self):
        (self.cache / "arm").mkdir()
        for name in ("notes.txt", "classes.dex", "arm/data@app@gone.apk@classes.dex"):
            (self.cache / name).touch()
        self.assert_removes({})

    def test_a_link_is_not_followed(self):
        target = self.scratch / "outside"
        target.write_bytes(self.whole)
        self.entry("/data/app/gone.apk").symlink_to(target)
        self.assert_removes({entry_path("/data/app/gone.apk"): "orphaned"})
        self.assertEqual(target.read_bytes(), self.whole)


if __name__ == "__main__":
    support.main()
