"""optimize, preopt, verify, audit and prune on the roots of Android 5.0 to 7.1."""
import json
import struct

import art_support as art
import support

APP, SYSTEM_APP, SIBLING = "/data/app/a-1/base.apk", "/system/app/A/A.apk", "/system/app/A/arm/A.odex"
REAL = art.MADE / "multidex-interpret-only.odex"
INFO_STATES = {"stale": "stale", "stale-no-source": "stale", "needs-relocation": "needs-relocation", "boot": "unknown"}


class RootCase(art.Case):
    def setUp(self):
        super().setUp()
        self.put(APP, art.MADE / "multidex.jar")
        self.files = art.dex_files(self.host(APP))

    def optimize(self, *words, source=APP):
        return self.json("optimize", source, *words)

    def audit(self, *words, status=0):
        """The kind and cause of each file that is not healthy."""
        document = self.json("audit", *words, status=status)
        return {item["path"]: (item["kind"], item["cause"]) for item in document["findings"] + document["notes"]}

    def expect(self, path, kind, text, *words, status=1):
        found_kind, cause = self.audit(*words, status=status)[path]
        self.assertEqual(found_kind, kind, cause)
        self.assertIn(text, cause)
        if kind in INFO_STATES:
            freshness = self.json("info", self.host(path))["freshness"]
            self.assertEqual(freshness["state"], INFO_STATES[kind])
            self.assertIn(text, freshness["cause"])

    def device(self, path):
        return "/" + str(path.relative_to(self.root))

    def pruned(self):
        return {item["path"]: item["kind"] for item in self.json("prune")["removed"]}


@support.needs_shared
class Writing(RootCase):
    def test_optimize_writes_the_entry_once_and_again_when_any_dex_or_the_image_changes(self):
        self.assertEqual(self.optimize()["verified"], 161)
        self.assertTrue(art.Oat(self.oat_entry(APP)).dex == art.Oat(REAL).dex)
        self.assertEqual(self.optimize()["result"], "fresh")
        art.write_multidex(self.host(APP), self.files[:2])
        self.assertIn("classes2.dex or a later", self.optimize()["cause"])
        self.relocate_image()
        self.assertIn("needs relocation", self.optimize()["cause"])
        self.assertEqual(self.audit(), {})

    def test_the_filter_is_the_manual_one_and_verifying_replaces_not_verifying(self):
        config = self.scratch / "dexoptd.conf"
        config.write_text("[filters]\nmanual = verify-none\n")
        self.optimize("--config", config)
        self.assertTrue(art.Oat(self.oat_entry(APP)).dex == art.Oat(art.MADE / "multidex-verify-none.odex").dex)
        self.assertIn("verify-none", self.optimize()["cause"])
        self.assertEqual(self.optimize("--config", config)["result"], "fresh")

    def test_an_output_is_an_oat_file_and_verify_speaks_of_art(self):
        self.assertEqual(self.optimize("-o", self.scratch / "a.odex")["warnings"], [])
        self.assertEqual(art.Oat(self.scratch / "a.odex").locations[0], APP)
        text = self.ctl("verify", "--root", self.root, APP).stdout
        self.assertIn("161 verified", text)
        self.assertNotIn("LinearAlloc", text)
        self.assertEqual(list(self.host("data/dalvik-cache").iterdir()), [])

    def test_preopt_makes_siblings_for_all_but_the_jars_of_the_image(self):
        self.put(SYSTEM_APP, art.MADE / "multidex.jar")
        self.put("/system/framework/core-libart.jar", art.MADE / "core-libart.jar")
        art.write_multidex(self.host("/system/framework/framework-res.apk"), [])
        self.host("/system/app/bad.apk").write_text("no archive")
        for counts in ([1, 0, 1, 1], [0, 1, 1, 1]):
            document = json.loads(self.ctl("preopt", self.root, "--json", status=1).stdout)
            self.assertEqual([document[key] for key in ("written", "fresh", "no_code", "failed")], counts)
        self.assertEqual(art.Oat(self.host(SIBLING)).locations[0], SYSTEM_APP)
        self.assertEqual(sorted(self.audit("--deep")), [APP, "/system/app/bad.apk"])

    def test_a_class_that_a_later_dex_repeats_is_deodexed_from_the_first(self):
        art.write_multidex(self.host(APP), [self.files[1]] * 2)
        self.optimize()
        result = self.json("deodex", self.oat_entry(APP), "-o", self.scratch / "out")
        self.assertEqual([(dex["result"], dex["sites"] > 0) for dex in result["dex"]],
                         [("equivalent", True), ("exact", False)])

    def test_the_image_alone_tells_the_release(self):
        self.host("system/build.prop").unlink()
        document = json.loads(self.ctl("info", self.root, "--json").stdout)
        self.assertEqual((document["release"], document["runtime"]), ("5.1", "art"))
        self.assertIn(art.IMAGE, document["proof"]["cause"])

    def test_other_releases_are_refused_by_name(self):
        for release, sdk in (("5.0.2", 21), ("6.0.1", 23), ("7.1.2", 25)):
            self.set_release(release, sdk)
            for words in (["optimize", APP, "--root"], ["preopt"]):
                self.assertRegex(self.ctl(*words, self.root, status=1).stderr, f"{release}.*5.1 only")
        self.assertEqual(list(self.host("data/dalvik-cache").iterdir()), [])


@support.needs_shared
class Auditing(RootCase):
    def setUp(self):
        super().setUp()
        self.optimize()
        self.entry = self.device(self.oat_entry(APP))

    def test_each_rule_of_staleness_gives_its_cause_and_a_repair_mends_it(self):
        def move():
            self.optimize("-f", source=self.put("/data/app/b-1/base.apk", self.host(APP)))
            self.oat_entry("/data/app/b-1/base.apk").rename(self.host(self.entry))

        for change, kind, text in [
                (lambda: self.put(self.entry, art.SAMPLES / "039/titan-arm/pm.odex"), "stale", "version 039"),
                (lambda: self.host(self.entry).write_bytes(REAL.read_bytes()[:9000]), "corrupt", "out of date"),
                (move, "stale", "location /data/app/b-1/base.apk"),
                (lambda: art.write_multidex(self.host(APP), self.files[1:]), "stale", "source changed"),
                (lambda: art.add_to_word(self.host(self.entry), 4096 + 72, 1), "stale", "boot image changed"),
                (lambda: art.add_to_word(self.host(self.entry), 4096 + 12, 1), "stale", "instruction set x86"),
                (lambda: self.host(self.entry).chmod(0o666), "permissions", "0666")]:
            change()
            self.expect(self.entry, kind, text)
            self.assertEqual(self.json("audit", "--repair")["repaired"], 1)

    def test_info_judges_a_file_in_the_root_or_for_the_location_that_it_records(self):
        for file, source in (self.host(self.entry), APP), (REAL, "/system/framework/multidex.jar"):
            self.assertEqual(self.json("info", file)["freshness"], {"state": "fresh", "cause": None, "source": source})
        self.assertNotIn("freshness", self.json("info", art.MADE / "boot.oat"))
        self.host(APP).unlink()
        self.assertIn("gone", self.json("info", self.host(self.entry))["freshness"]["cause"])

    def test_the_files_that_android_keeps_beside_the_entries_are_passed_over(self):
        for path in "/data/dalvik-cache/profiles/com.example", f"{art.CACHE}/.booting":
            self.put(path, self.host("system/build.prop"))
        self.assertEqual((self.audit(), self.pruned()), ({}, {}))

    def test_a_moved_image_needs_only_relocation_and_nothing_is_pruned(self):
        self.relocate_image()
        self.expect(self.entry, "needs-relocation", "needs relocation", status=0)
        self.assertEqual(self.pruned(), {})

    def test_without_an_image_nothing_counts_as_fresh(self):
        self.host(art.IMAGE).unlink()
        self.expect(self.entry, "boot", "no boot image")
        self.assertEqual(self.pruned(), {})

    def test_a_deep_audit_finds_a_changed_instruction(self):
        art.add_to_word(self.host(self.entry), 4096 + 30000, 1)
        self.expect(self.entry, "tampered", APP, "--deep")
        self.assertEqual(self.json("audit", "--deep", "--repair")["repaired"], 1)

    def test_prune_keeps_images_siblings_and_the_only_copy_of_any_code(self):
        gone, stripped, broken = (f"/data/app/{name}-1/base.apk" for name in ("gone", "stripped", "broken"))
        for source in (gone, stripped, broken):
            self.optimize(source=self.put(source, self.host(APP)))
        self.host(gone).unlink()
        art.write_multidex(self.host(stripped), [])
        art.write_multidex(self.host(broken), [self.files[0], b"damaged"])
        self.put(SIBLING, REAL)
        self.put("/data/dalvik-cache/profiles/com.example", REAL)
        self.put(f"{art.CACHE}/system@framework@boot.oat", art.MADE / "boot.oat")
        self.relocate_image()
        art.add_to_word(self.host(art.CACHED_IMAGE), 24, 1)
        self.expect(self.device(self.oat_entry(stripped)), "stale-no-source", "boot image changed")
        self.assertEqual(self.pruned(), {self.entry: "stale", self.device(self.oat_entry(gone)): "orphaned"})


@support.needs_shared
class OtherReleases(RootCase):
    def setUp(self):
        super().setUp()
        self.host(APP).unlink()

    def install(self, release, sdk, sample, sibling, image_version, checksum_at, delta_at):
        """A stripped pm.jar, its sibling, and the header of the image that it was made for."""
        self.set_release(release, sdk)
        self.put(sibling, art.SAMPLES / sample)
        facts = json.loads((art.SAMPLES / f"{sample}.json").read_text())
        art.write_multidex(self.host(facts["dex"][0]["location"]), [])
        header = bytearray(b"art\n" + image_version + bytes(4089))
        struct.pack_into("<III", header, checksum_at, facts["header"]["image_oat_checksum"], 0,
                         facts["header"]["image_oat_data_begin"])
        struct.pack_into("<i", header, delta_at, facts["header"]["image_patch_delta"])
        image = self.host(f"/system/framework/{sibling.split('/')[-2]}/boot.art")
        image.parent.mkdir(exist_ok=True)
        image.write_bytes(header)
        return image, facts["store"].get("pic") == "true"

    def test_every_version_is_fresh_then_needs_relocation_then_is_out_of_date(self):
        old, new = "/system/framework/arm/pm.odex", "/system/framework/oat/arm64/pm.odex"
        for row in [("5.0.2", 21, "039/titan-arm/pm.odex", old, b"009", 24, 44),
                    ("5.1.1", 22, "045/shamu-arm/pm-relocated.odex", old, b"012", 24, 44),
                    ("6.0.1", 23, "064/angler-arm64/pm.odex", new, b"017", 16, 36),
                    ("7.0", 24, "079/bullhead-arm64/pm.odex", new, b"029", 16, 52),
                    ("7.1.2", 25, "088/angler-arm64/pm.odex", new, b"030", 16, 52)]:
            with self.subTest(row[0]):
                self.become_lollipop()
                image, is_pic = self.install(*row)
                self.assertEqual(self.audit(), {})
                art.add_to_word(image, row[6], 4096)
                self.assertEqual([kind for kind, _ in self.audit().values()], [] if is_pic else ["needs-relocation"])
                art.add_to_word(image, row[5], 1)
                self.expect(row[3], "stale-no-source", "boot image changed")

    def test_android_7_compares_with_all_images_together_and_with_the_source(self):
        sibling = "/system/framework/oat/arm64/pm.odex"
        image, _ = self.install("7.1.2", 25, "088/angler-arm64/pm.odex", sibling, b"030", 16, 52)
        self.put("/system/framework/pm.jar", art.SAMPLES / "088/angler-arm64/pm.jar")
        first = bytearray(image.read_bytes())
        image.with_name("boot-core.art").write_bytes(first[:16] + b"\x55" + bytes(3) + first[20:])
        self.expect(sibling, "stale", "boot image changed")
        first[16] ^= 0x55
        image.write_bytes(first)
        self.assertEqual(self.audit(), {})
        self.put("/system/framework/pm.jar", art.SAMPLES / "088/angler-arm64/am.jar")
        self.expect(sibling, "stale", "source changed", "--repair")
        self.assert_same_bytes(self.host(sibling), art.SAMPLES / "088/angler-arm64/pm.odex")


if __name__ == "__main__":
    support.main()
