"""dexoptctl deodex on real ODEX and OAT files."""
import hashlib
import json
import shutil
import struct
import zipfile
import zlib

import support
from example import Odex

CORPUS = support.SHARED / "corpus"
OAT = CORPUS / "oat"
LEAST_EXACT = {"froyo": 10, "gingerbread": 11, "ics": 12, "jellybean": 12, "kitkat": 63}
CHECK_CAST = 0x1f


def read_entry(archive, name="classes.dex"):
    with zipfile.ZipFile(archive) as opened:
        return opened.read(name)


class CorpusCase(support.Case):
    def deodex(self, file, out, *words, **options):
        return json.loads(self.ctl("deodex", file, "-o", out, "--json", *words, **options).stdout)

    def assert_sealed(self, dex):
        self.assertEqual(struct.unpack_from("<I20s", dex, 8), (zlib.adler32(dex[12:]), hashlib.sha1(dex[32:]).digest()))


@support.needs_shared
class Dalvik(CorpusCase):
    def test_every_odex_gives_a_dex_that_quickens_back_and_most_give_the_original(self):
        out, again = self.scratch / "out.dex", self.scratch / "again.odex"
        for name, least_exact in LEAST_EXACT.items():
            corpus, n_exact = CORPUS / name, 0
            for odex in sorted((corpus / "system").rglob("*.odex")):
                with self.subTest(odex):
                    if self.deodex(odex, out)["exact"]:
                        n_exact += 1  # test_conformance shows that the original quickens to this ODEX
                        source, = (path for path in odex.parent.glob(odex.stem + ".[ja][ap][rk]"))
                        self.assertTrue(out.read_bytes() == read_entry(source))
                    else:
                        self.assert_sealed(out.read_bytes())
                        self.quicken(corpus, odex, out, again)
                        self.assertTrue(Odex(again).dex[32:] == Odex(odex).dex[32:])
            self.assertGreaterEqual(n_exact, least_exact, name)

    def quicken(self, corpus, odex, dex, out):
        """In a root of the boot files that the ODEX depends on, so that a boot jar is quickened as one."""
        root = self.make_root(corpus, ["build.prop"])
        jars = support.boot_classpath(corpus).split(":")
        n_before = len(Odex(odex).dependencies)
        source = root / (jars[n_before][1:] if n_before < len(jars) else "system/app/a.apk")
        (root / "system/framework").mkdir()
        for jar in jars[:n_before]:
            for name in jar[1:], jar[1:-3] + "odex":
                shutil.copyfile(corpus / name, root / name)
        with zipfile.ZipFile(source, "w") as archive:
            archive.write(dex, "classes.dex")
        self.ctl("optimize", source, "-o", out, "--root", root, "--bootclasspath", ":".join(jars),
                 "--flags", (corpus / "flags").read_text().strip())
        shutil.rmtree(root)

    def test_a_deep_audit_proves_the_exact_files_of_a_stripped_rom_and_blames_none(self):
        corpus = CORPUS / "ics"
        root = self.make_root(corpus, ["build.prop", "*/*"])
        for archive in root.rglob("*.[ja][ap][rk]"):
            with zipfile.ZipFile(archive, "w") as stripped:
                stripped.writestr("META-INF/MANIFEST.MF", "")
        done = self.ctl("audit", "--deep", "--json", root, "--bootclasspath", support.boot_classpath(corpus),
                        "--flags", (corpus / "flags").read_text().strip())
        unproven = {note["path"].rsplit("/", 1)[1] for note in json.loads(done.stdout)["notes"]}
        self.assertLessEqual(unproven, {"ext.odex"})

    def test_the_release_is_told_from_the_odex_when_no_root_names_it(self):
        for name in LEAST_EXACT:
            folder = self.scratch / name
            folder.mkdir()
            odex = CORPUS / name / "system/app/TelephonyProvider.odex"
            for file in odex, *(CORPUS / name / path[1:] for path in Odex(odex).dependencies):
                shutil.copyfile(file, folder / file.name)
            self.assertTrue(self.deodex(folder / odex.name, self.scratch / "out.dex")["exact"], name)


@support.needs_shared
class Art(CorpusCase):
    def test_every_sample_agrees_with_its_facts(self):
        for number, facts_file in enumerate(sorted(OAT.glob("*/*/*.json"))):
            sample, folder = facts_file.with_suffix(""), self.scratch / str(number)
            if sample == OAT / "064/fugu-x86/pm.odex":  # not the file that its facts describe
                continue
            with self.subTest(sample):
                done = support.run("dexoptctl", "deodex", sample, "-o", f"{folder}/", "--json")
                result = json.loads(done.stdout)
                has_help = sample.parent.name == "made-arm" or sample.parts[-3] >= "079"
                self.assertEqual(done.returncode, int(result["result"] == "incomplete"))
                for dex, facts in zip(result["dex"], json.loads(facts_file.read_text())["dex"], strict=True):
                    self.check_dex(dex, facts, (folder / dex["name"]).read_bytes(), has_help)

    def check_dex(self, dex, facts, content, has_help):
        self.assert_sealed(content)
        self.assertEqual((dex["location"], dex["erased_casts"]), (facts["location"], facts["nop_pairs"]))
        self.assertEqual(dex["result"] == "exact", zlib.crc32(content) == facts["checksum"])
        if facts["restored_crc_matches"] or has_help:
            self.assertEqual(dex["result"], "equivalent" if facts["nop_pairs"] else "exact")

    def test_inference_gives_every_id_of_the_original_and_only_casts_are_lost(self):
        for version in "039", "045":
            made, out = OAT / version / "made-arm", self.scratch / f"{version}.jar"
            for dex in self.deodex(made / "multidex-interpret-only.odex", out)["dex"]:
                got, original = read_entry(out, dex["name"]), bytearray(read_entry(made / "multidex.jar", dex["name"]))
                casts = [at for at in range(32, len(got), 2)
                         if original[at] == CHECK_CAST and got[at:at + 4] == bytes(4)]
                for at in casts:
                    original[at:at + 4] = bytes(4)
                self.assertEqual(len(casts), dex["erased_casts"])
                self.assertTrue(got[32:] == original[32:])

    def test_inference_gives_the_original_of_files_from_devices(self):
        """The jar is not their own core library, but has the one class that they need."""
        for sample in "039/titan-arm/pm.odex", "045/a37-arm64/pm.odex", "064/angler-arm64/pm.odex":
            dex, = self.deodex(OAT / sample, self.scratch / "pm.dex",
                               "--bootclasspath", OAT / "045/made-arm/core-libart.jar")["dex"]
            self.assertEqual((dex["result"], dex["sites"] > 100), ("exact", True), sample)

    def test_without_boot_classes_the_dex_is_extracted_and_the_need_is_named(self):
        out = self.scratch / "pm.dex"
        result = self.deodex(OAT / "045/shamu-arm/pm.odex", out, status=1)
        self.assertIn("boot.oat", result["warning"])
        self.assertEqual(len(result["dex"][0]["unrestored"]), result["dex"][0]["sites"])
        self.assert_sealed(out.read_bytes())

    def test_the_boot_oat_of_another_image_is_not_used(self):
        result = self.deodex(OAT / "045/shamu-arm/pm.odex", self.scratch / "pm.dex", "--root", OAT / "045/made-arm",
                             status=1)
        self.assertIn("made against a boot.oat with checksum", result["warning"])

    def test_several_dex_files_do_not_go_into_one(self):
        self.ctl("deodex", OAT / "045/made-arm/multidex-speed.odex", "-o", self.scratch / "out.dex", status=2)
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_a_whole_root_gets_its_boot_jars_and_multidex_archives_back(self):
        made, framework, new = OAT / "045/made-arm", self.scratch / "root/system/framework", self.scratch / "new"
        for name, copy in (("boot.oat", "arm/boot.oat"), ("boot.art.head", "arm/boot.art"),
                           ("multidex-speed.odex", "arm/multidex.odex"), ("multidex-speed.odex", "x86/multidex.odex")):
            (framework / copy).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(made / name, framework / copy)
        with zipfile.ZipFile(framework / "multidex.jar", "w") as archive:
            archive.writestr("META-INF/MANIFEST.MF", "")
        self.deodex(self.scratch / "root/system", self.scratch / "without-jar")
        shutil.copyfile(framework / "multidex.jar", framework / "core-libart.jar")
        result = self.deodex(self.scratch / "root", new)
        self.assertEqual((result["exact"], result["equivalent"]), (1, 1))
        self.assertEqual(sorted(path.name for path in new.rglob("*.*")), ["core-libart.jar", "multidex.jar"])
        for jar in new / "system/framework/core-libart.jar", self.scratch / "without-jar/framework/core-libart.jar":
            self.assert_sealed(read_entry(jar))
        for name in "classes.dex", "classes2.dex", "classes3.dex":
            got = read_entry(new / "system/framework/multidex.jar", name)
            self.assertTrue(got == read_entry(made / "multidex.jar", name))


if __name__ == "__main__":
    support.main()
