"""info, dump and list on ART's OAT files and boot images."""
import hashlib
import json
import re
import struct
import zipfile

from support import SHARED, Case, main, needs_shared

OAT = SHARED / "corpus/oat"
OATDATA = 4096  # its file offset in every sample
NOT_SHOWN = {"stored_sha256", "restored_crc_matches"}


def samples():
    found = [(facts.with_suffix(""), json.loads(facts.read_text())) for facts in sorted(OAT.glob("*/*/*.json"))]
    assert {facts["header"]["version"] for _, facts in found} == {"039", "045", "064", "079", "088"}
    return found


@needs_shared
class Reading(Case):
    def info(self, file):
        return json.loads(self.ctl("info", "--json", file).stdout)

    def assert_holds(self, got, wanted):
        self.assertEqual({key: got.get(key) for key in wanted}, wanted)

    def require_intact(self, file, facts):
        if hashlib.sha256(file.read_bytes()).hexdigest() != facts["sha256"]:
            self.skipTest(f"{file} is not the file that its facts describe")

    def test_info_agrees_with_every_facts_file(self):
        for file, facts in samples():
            with self.subTest(file=file):
                self.require_intact(file, facts)
                info = self.info(file)
                self.assert_holds(info, {"kind": "oat", "size": facts["size"], "store": facts["store"]})
                self.assert_holds(facts["elf"], info["elf"])
                self.assert_holds(info["header"], facts["header"])
                self.assertEqual(len(info["dex"]), len(facts["dex"]))
                for got, wanted in zip(info["dex"], facts["dex"]):
                    self.assert_holds(got, {key: wanted[key] for key in wanted.keys() - NOT_SHOWN})

    def test_dump_agrees_with_every_facts_file(self):
        for file, facts in samples():
            with self.subTest(file=file):
                self.require_intact(file, facts)
                done = self.ctl("dump", "-d", file)
                self.assertEqual(done.stderr, "")
                head, *parts = done.stdout.split("\nDEX record:\n")
                for key, value in facts["store"].items():
                    self.assertIn(f"\n{key} = {value}\n", head)
                self.assertEqual(len(parts), len(facts["dex"]))
                for text, dex in zip(parts, facts["dex"]):
                    self.check_dump_of_dex(text, dex)

    def check_dump_of_dex(self, text, dex):
        self.assertIn(f": {dex['location']}\n", text)
        for kind in ("status", "type"):
            for value, count in dex[f"{kind}_counts"].items():
                self.assertEqual(text.count(f"\n  OAT {kind:14}: {value} ("), count)
        self.assertEqual(text.count("\n      frame size    : "), dex["methods_with_code"])
        self.assertEqual(text.count("\n      quickening    : "), dex.get("methods_with_quickening_info", 0))
        self.assertEqual(len(re.findall(r"\|\w{4}: \+", text)), sum(dex["quick_opcodes"].values()))
        self.assertEqual(text.count(": class #"), dex["classes"] if dex.get("lookup_table_offset") else 0)
        self.assertNotIn("damaged table", text)

    def test_the_tables_name_the_members_that_the_original_names(self):
        folder = OAT / "088/angler-arm64"
        with zipfile.ZipFile(folder / "pm.jar") as jar:
            (self.scratch / "a.dex").write_bytes(b"dex\n035" + jar.read("classes.dex")[7:])  # Dalvik knows no 037
        original = self.ctl("dump", "-d", self.scratch / "a.dex").stdout
        members = dict(re.findall(r"^(\w{6}):.* (\S+) // (?:field|method)@\w+$", original, re.M))
        resolved = self.ctl("dump", "--resolve", folder / "pm.odex").stdout
        sites = re.findall(r"^(\w{6}):.*: \+i.* (\S+)$", resolved, re.M)
        self.assertGreater(len(sites), 10)
        self.assertEqual(sites, [(offset, members[offset]) for offset, _ in sites])

    def test_an_image_header_names_the_oat_beside_it(self):
        pairs = [(head, head.with_name(head.name.replace(".art.head", ".oat"))) for head in OAT.glob("*/*/*.art.head")]
        pairs = [(head, oat) for head, oat in pairs if oat.exists()]
        self.assertGreater(len(pairs), 4)
        for head, oat in pairs:
            with self.subTest(image=head):
                image, code = self.info(head), self.info(oat)
                self.assert_holds(image, {"kind": "image", "release": code["release"]})
                self.assertEqual(image["header"]["oat_checksum"], code["header"]["checksum"])
                self.assertEqual(image["header"]["oat_data_begin"] - image["header"]["oat_file_begin"], OATDATA)

    def test_an_app_names_the_image_that_it_was_made_for(self):
        for folder in (OAT / "039/made-arm", OAT / "045/made-arm"):
            image = self.info(folder / "boot.art.head")["header"]
            self.assert_holds(self.info(folder / "multidex-interpret-only.odex")["header"],
                              {"image_oat_checksum": image["oat_checksum"], "image_patch_delta": image["patch_delta"],
                               "image_oat_data_begin": image["oat_data_begin"]})

    def test_list_covers_every_dex_of_a_multidex_file(self):
        lines = self.ctl("list", OAT / "045/made-arm/multidex-speed.odex").stdout.splitlines()
        self.assertEqual([line for line in lines if line.startswith("#")],
                         [f"#/system/framework/multidex.jar{name}" for name in ("", ":classes2.dex", ":classes3.dex")])

    def test_a_dex_of_android_7_is_read_as_it_is_in_its_oat_file(self):
        jar, oat = OAT / "088/angler-arm64/pm.jar", OAT / "088/angler-arm64/pm.odex"
        for verb in "list", "deps":
            self.assertEqual(*(self.ctl(verb, file).stdout.splitlines()[1:] for file in (jar, oat)))


@needs_shared
class Refusal(Case):
    def assert_refused(self, data, *words):
        file = self.scratch / "changed.odex"
        file.write_bytes(data)
        for verb in ("info", "dump", "list", "deps"):
            message = self.ctl(verb, file, status=1).stderr
            for word in (str(file), *words):
                self.assertIn(word, message)

    def sample(self, name):
        facts = json.loads((OAT / f"{name}.json").read_text())
        dex = facts["dex"][0]
        header_size = 84 if facts["header"]["version"] <= "045" else 72
        dex_offset_at = OATDATA + header_size + facts["header"]["store_size"] + 4 + len(dex["location"]) + 4
        return bytearray((OAT / name).read_bytes()), dex, dex_offset_at

    def test_an_unknown_version_is_named(self):
        data, _, _ = self.sample("088/angler-arm/pm.odex")
        data[OATDATA + 4:OATDATA + 7] = b"124"
        self.assert_refused(data, "OAT version 124", "088")

    def test_an_unknown_image_version_is_named(self):
        file = self.scratch / "boot.art"
        file.write_bytes(b"art\n043\0".ljust(4096, b"\0"))
        self.assertIn("image version 043", self.ctl("info", file, status=1).stderr)

    def test_samsungs_layout_is_named(self):
        """Two more words after the offset of the DEX, which moves up to make room."""
        data, dex, at = self.sample("039/titan-arm/pm.odex")
        end = OATDATA + dex["offset"] + dex["size"]
        data[at:end + 8] = struct.pack("<3I", dex["offset"] + 8, 0x1000, 0x2000) + data[at + 4:end]
        self.assert_refused(data, "039", "vendor", "Samsung")

    def test_offsets_that_lead_nowhere_are_refused(self):
        for name, n_words in (("045/shamu-arm/pm.odex", 2), ("079/bullhead-arm64/pm.odex", 3)):
            for word in range(n_words):
                data, _, at = self.sample(name)
                struct.pack_into("<I", data, at + 4 * word, 0xfffffff0)
                self.assert_refused(data, "0xfffffff0", "vendor")

    def test_another_elf_file_is_refused(self):
        data, _, _ = self.sample("064/angler-arm64/pm.odex")
        self.assert_refused(data.replace(b"oatdata\0", b"catdata\0"), "not an OAT file", "oatdata")


if __name__ == "__main__":
    main()
