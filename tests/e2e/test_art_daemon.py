"""The daemon on Android 5.1: OAT files by the filter of each reason, and installd's argument lists."""
import shutil

import art_support as art
import daemon_support
import installd_support
import support
from daemon_support import wait_for

APP = "/data/app/a-1/base.apk"
JAR = art.MADE / "multidex.jar"


def real_dex(name):
    return art.Oat(art.MADE / f"multidex-{name}.odex").dex


@support.needs_shared
class Jobs(art.ArtRoot, daemon_support.DaemonCase):
    def setUp(self):
        super().setUp()
        self.become_lollipop()
        self.put(APP, JAR)

    def test_each_reason_has_its_filter_and_a_later_job_verifies(self):
        self.config.write_text("[filters]\ninstall = verify-none\n")
        self.start()
        for reason, state, name in [("install", "built", "verify-none"), ("install", "fresh", "verify-none"),
                                    ("background", "built", "interpret-only"), ("install", "fresh", "interpret-only")]:
            self.assertEqual(self.bus.submit(APP, reason)["state"], state)
            self.assertTrue(art.Oat(self.oat_entry(APP)).dex == real_dex(name))

    def test_a_changed_source_or_image_is_followed(self):
        self.start()
        self.expect(APP, "built")
        self.relocate_image()
        self.expect(APP, "built", "needs relocation")
        art.write_multidex(self.host(APP), art.dex_files(JAR)[:2])
        self.expect(APP, "built", "source changed")
        self.host(APP).write_text("no archive")
        self.expect(APP, "failed")
        self.assertEqual(len(art.Oat(self.oat_entry(APP)).dex), 2)

    def test_a_stripped_app_is_served_by_its_sibling(self):
        source = "/system/framework/multidex.jar"
        art.write_multidex(self.host(source), [])
        self.put("/system/framework/arm/multidex.odex", art.MADE / "multidex-speed.odex")
        self.start()
        self.expect(source, "fresh")
        self.assertFalse(self.oat_entry(source).exists())

    def test_a_watch_follows_the_folders_of_apps(self):
        other = "/data/app/b-1/base.apk"
        self.configure(watch="/data/app")
        self.start()
        wait_for(self.oat_entry(APP).exists)
        self.put("/data/staged/base.apk", JAR)
        self.host("/data/staged").rename(self.host(other).parent)
        wait_for(self.oat_entry(other).exists)
        shutil.rmtree(self.host(other).parent)
        wait_for(lambda: not self.oat_entry(other).exists())

    def test_a_background_pass_finds_apps_in_their_folders(self):
        self.start()
        self.ask("background", "--now")
        wait_for(self.oat_entry(APP).exists)

    def test_another_release_is_refused(self):
        self.set_release("6.0.1", 23)
        self.start()
        self.expect(APP, "failed", "5.1 only")


@support.needs_shared
@support.needs_root
class Installd(art.ArtRoot, installd_support.InstalldCase):
    def test_the_commands_take_an_instruction_set(self):
        moved = "/data/app/a-2/base.apk"
        self.become_lollipop()
        self.install_image("arm64")
        self.put(APP, JAR)
        self.start()
        self.expect(f"dexopt {APP} 50050 1", "-1")
        self.expect(f"dexopt {APP} 50050 1 a ../arm 0", "-1")
        self.expect(f"dexopt {APP} 50050 1 a x86 0", "-1")
        self.expect(f"dexopt {APP} 50050 0 a arm64 0")
        self.assertEqual(installd_support.access(self.oat_entry(APP, "arm64")), (1000, 50050, 0o640))
        self.assertEqual(art.Oat(self.oat_entry(APP, "arm64")).store["dex2oat-host"], "Arm64")
        sizes = [int(self.client.ask(f"getsize a 0 {APP} ! ! ! {isa}").split()[1]) for isa in ("arm", "arm64")]
        self.assertGreater(sizes[1], sizes[0] + 200000)
        self.expect(f"movedex {APP} {moved} arm64")
        self.expect(f"rmdex {moved} arm64")
        installd_support.write(self.data / "dalvik-cache/arm64/.booting")
        self.expect("markbootcomplete arm64")
        self.assertEqual(list((self.data / "dalvik-cache/arm64").iterdir()), [])
        cached = installd_support.write(self.install("a") / "code_cache/x")
        self.expect("rmcodecache a 0")
        self.assertFalse(cached.exists())


if __name__ == "__main__":
    support.main()
