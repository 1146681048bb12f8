"""info on a DEX, an archive and an ODEX."""
import json
import shutil
import zipfile

from inspection import FIELD, FRAMEWORK, InspectionCase
from support import boot_classpath, main, needs_shared


@needs_shared
class Info(InspectionCase):
    def info(self, *words, **options):
        return json.loads(self.ctl("info", "--json", *words, **options).stdout)

    def test_a_dex_its_archive_and_its_odex_agree(self):
        files = (self.extract(FRAMEWORK / "am.jar"), FRAMEWORK / "am.jar", FRAMEWORK / "am.odex")
        dex, jar, odex = map(self.info, files)
        self.assertEqual([info["kind"] for info in (dex, jar, odex)], ["dex", "archive", "odex"])
        for key in ("signature", "size", "classes", "fields", "methods", "method_ids", "checksum_matches"):
            self.assertEqual([info["dex"][0][key] for info in (jar, odex)], [dex["dex"][0][key]] * 2)
        with zipfile.ZipFile(FRAMEWORK / "am.jar") as archive:
            crc = archive.getinfo("classes.dex").CRC
        self.assertEqual((jar["dex"][0]["source_checksum"], odex["source_checksum"]), (crc, crc))

    def test_an_odex_shows_its_dependencies_chunks_and_classes(self):
        info = self.info(FRAMEWORK / "am.odex")
        self.assertEqual([entry["name"] for entry in info["dependencies"]],
                         boot_classpath().replace(".jar", ".odex").split(":"))
        self.assertEqual(info["dependencies"][0]["signature"],
                         self.info(FRAMEWORK / "core.odex")["dex"][0]["signature"])
        self.assertEqual([chunk["tag"] for chunk in info["chunks"]], ["CLKP", "RMAP"])
        self.assertEqual(info["dex"][0]["verified_classes"],
                         self.ctl("dump", FRAMEWORK / "am.odex").stdout.count("VERIFIED OPTIMIZED)"))
        self.assertNotIn("freshness", info)
        self.assertRegex(self.ctl("info", FRAMEWORK / "am.odex").stdout, r"\nvm build +27\n")

    def test_every_dex_of_an_archive_is_shown(self):
        self.assertEqual([dex["location"] for dex in self.info(FIELD / "zip-multidex/input.jar")["dex"]][:2],
                         ["classes.dex", "classes2.dex"])
        self.assertEqual(self.info(FIELD / "zip-no-classes-dex/input.jar")["dex"], [])

    def test_a_wrong_checksum_is_shown(self):
        info = self.info(self.changed_odex(FRAMEWORK / "bu.odex", b"ArrayList", b"ArrayLost", fix_checksum=False))
        self.assertEqual((info["header"]["checksum_matches"], info["dex"][0]["checksum_matches"]), (True, False))

    def test_a_bad_file_is_refused_with_its_name_and_the_cause(self):
        odex = (FRAMEWORK / "bu.odex").read_bytes()
        file = self.scratch / "bad"
        for data, cause in ((b"", "empty"), (b"text", "not a DEX"), (odex[:500], "cut short"),
                            (b"\xff" * 40 + odex[40:], "unfinished"), (odex[40:500], "size")):
            file.write_bytes(data)
            self.assertRegex(self.info(file, status=1)["error"], f"^{file}: .*{cause}")

    def test_freshness_is_judged_against_the_root(self):
        root = self.make_root()

        def verdict(file, boot=boot_classpath()):
            found = self.info("--root", root, "--bootclasspath", boot, file)["freshness"]
            return f"{found['state']}: {found['cause']}"

        framework = root / "system/framework"
        for file in (framework / "am.odex", framework / "core.odex", "/system/framework/ext.odex",
                     FRAMEWORK / "ext.odex"):
            self.assertEqual(verdict(file), "fresh: None")
        self.assertRegex(verdict(framework / "am.odex", "/system/framework/core.jar"), "^stale: .*conscrypt.* removed")
        self.assertRegex(verdict(framework / "am.odex", "/none.jar"), "^unknown: .*/none.jar is missing")

        entry = shutil.copy(framework / "am.odex", root / "data/dalvik-cache/data@app@a.apk@classes.dex")
        self.assertRegex(verdict(entry), "^stale: its source is gone")
        shutil.copy(framework / "am.jar", root / "data/app/a.apk")
        self.assertEqual(verdict(entry), "fresh: None")
        for source, odex in ((root / "data/app/a.apk", entry), (framework / "am.jar", framework / "am.odex")):
            shutil.copy(framework / "pm.jar", source)
            self.assertRegex(verdict(odex), "^stale: the source changed")


if __name__ == "__main__":
    main()
