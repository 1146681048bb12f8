"""The order of work in `dexoptctl preopt`, and what it skips."""
import resource
import shutil

import support
from cache_support import (CORE, FRAMEWORK, HELLO, CacheCase, dependency_names, entry_path, example_dex,
                           other_version, sibling_path, snapshot)


class Batch(CacheCase):
    def written(self, *words, **options):
        before = snapshot(self.root)
        self.preopt(*words, **options)
        return {f"/{path.relative_to(self.root)}" for path, identity in snapshot(self.root).items()
                if before.get(path) != identity}

    def test_only_what_is_not_fresh_is_written(self):
        everything = {sibling_path(source) for source in (CORE, FRAMEWORK, HELLO)}
        self.assertEqual(self.written(), everything)
        self.assertEqual(self.written(), set())
        self.sibling(CORE).unlink()
        self.assertEqual(self.written(), {sibling_path(CORE)})
        self.change_boot_jar(FRAMEWORK)
        self.assertEqual(self.written(), {sibling_path(FRAMEWORK), sibling_path(HELLO)})
        self.assertEqual(self.written("--force"), everything)

    def test_a_sibling_goes_by_its_crc_and_not_its_time(self):
        self.preopt()
        self.pack(HELLO, year=2020)
        self.assertEqual(self.written(), set())
        self.pack(HELLO, other_version(example_dex()))
        self.assertEqual(self.written(), {sibling_path(HELLO)})

    def test_a_cut_boot_sibling_is_written_again(self):
        self.preopt()
        self.sibling(CORE).write_bytes(self.sibling(CORE).read_bytes()[:-8])
        self.assertEqual(self.written(), {sibling_path(CORE)})

    def test_a_bad_app_does_not_stop_the_others_and_one_without_code_is_no_failure(self):
        self.pack("/system/framework/framework-res.apk", b"")
        self.assertEqual(self.preopt()["no_code"], 1)
        self.pack("/system/app/Bad.apk", b"not a DEX")
        self.pack("/system/vendor/app/Deep.apk")
        self.assertEqual(self.written(status=1), {"/system/vendor/app/Deep.odex"})

    def test_nothing_is_committed_after_a_boot_jar_that_fails(self):
        self.pack(FRAMEWORK, b"not a DEX")
        self.assertEqual(self.written("--jobs", "8", status=1), {sibling_path(CORE)})

    def test_nothing_is_committed_before_the_boot_jars_that_it_depends_on(self):
        (self.sibling(CORE) / "in the way").mkdir(parents=True)
        self.assertEqual(self.written("--jobs", "8", "--force", status=3), set())

    def test_stripped_archives_keep_their_siblings(self):
        self.preopt()
        self.pack(CORE, b"")
        self.pack(HELLO, b"")
        self.assertEqual(self.written("--force"), {sibling_path(FRAMEWORK)})
        self.change_boot_jar(FRAMEWORK)
        old = self.sibling(HELLO).read_bytes()
        self.assertIn(f"{HELLO} is stripped", self.verb("preopt", self.root).stderr)
        self.assertEqual(self.sibling(HELLO).read_bytes(), old)

    def test_a_jar_keeps_the_sibling_name_that_an_apk_shares(self):
        self.pack("/system/app/Hello.jar", other_version(example_dex()))
        self.assertIn("belongs to /system/app/Hello.jar", self.verb("preopt", self.root, status=1).stderr)
        self.assertEqual(self.sibling(HELLO).read_bytes()[52:72], other_version(example_dex())[12:32])

    def test_a_boot_jar_is_known_through_a_link_and_one_outside_system_goes_to_the_cache(self):
        self.at("/vendor").symlink_to("/system/vendor")
        self.pack("/system/vendor/v.jar")
        self.pack("/data/d.jar")
        self.preopt("--bootclasspath", f"{CORE}:/vendor/v.jar:/data/d.jar")
        self.assertEqual(dependency_names(self.at("/system/vendor/v.odex")), [sibling_path(CORE)])
        self.assertEqual(dependency_names(self.sibling(HELLO)),
                         [sibling_path(CORE), "/vendor/v.odex", entry_path("/data/d.jar")])
        self.assertEqual(self.json("audit", "--bootclasspath", f"{CORE}:/vendor/v.jar:/data/d.jar")["findings"], [])

    def test_many_files_need_few_descriptors_and_come_out_the_same(self):
        self.preopt("--jobs", "1")
        expected = self.sibling(HELLO).read_bytes()
        for number in range(400):
            shutil.copyfile(self.at(HELLO), self.at(f"/system/app/{number}.apk"))
        result = self.preopt("--jobs", "8", "--force",
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (350, 350)))
        self.assertEqual(result["written"], 403)
        self.assertEqual({path.read_bytes() for path in self.at("/system/app").glob("*.odex")}, {expected})


if __name__ == "__main__":
    support.main()
