"""Each kind of damage: what `dexoptctl audit` calls it, and what --repair does about it."""
import ctypes
import os
import shutil
import struct

import support
from cache_support import (APP, CORE, FRAMEWORK, HELLO, PLACEHOLDER, CacheCase, change_odex, entry_path,
                           example_dex, other_version, sibling_path, snapshot)

ENTRY = entry_path(APP)


def flip(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]


def first_class_def(odex):
    return 40 + struct.unpack_from("<I", odex, 40 + 100)[0]


def first_code_item(odex):
    table = 40 + struct.unpack_from("<I", odex, 40 + 52)[0]
    count, = struct.unpack_from("<I", odex, table)
    return next(40 + offset for kind, _, offset in struct.iter_unpack("<3I", odex[table + 4:table + 4 + 12 * count])
                if kind == 0x2001)


def obey_file_modes():
    """Root's next program loses the two capabilities that override them."""
    drop_from_bounding_set, dac_override, dac_read_search = 24, 1, 2
    for capability in dac_override, dac_read_search:
        ctypes.CDLL(None).prctl(drop_from_bounding_set, capability, 0, 0, 0)


class AuditCase(CacheCase):
    def setUp(self):
        super().setUp()
        self.preopt()
        self.whole = self.install().read_bytes()

    def audit(self, faults, *words, notes=None):
        """Check that exactly these paths have these kinds, and that nothing changed. Gives all items by path."""
        before = snapshot(self.root)
        report = self.json("audit", *words, status=1 if faults else 0)
        self.assertEqual({item["path"]: item["kind"] for item in report["findings"]}, faults, report)
        self.assertEqual({item["path"]: item["kind"] for item in report["notes"]}, notes or {}, report)
        self.assertEqual(snapshot(self.root), before)
        return {item["path"]: item for item in report["findings"] + report["notes"]}

    def assert_finds(self, path, kind, cause, *words):
        item = self.audit({path: kind}, *words)[path]
        self.assertIn(cause, item["cause"])
        return item

    def assert_repairs(self, *words):
        report = self.json("audit", "--repair", *words)
        self.assertEqual({item["repaired"] for item in report["findings"]}, {True})
        self.assertEqual(self.json("audit", "--deep")["findings"], [])


class Quick(AuditCase):
    def test_a_healthy_root_has_no_findings(self):
        self.audit({})
        self.audit({}, "--deep")
        self.assertEqual(self.verb("audit").stdout, "1 cache entry and 3 siblings checked: 0 faults\n")

    def test_an_app_without_an_entry_is_pending_and_one_without_code_is_not(self):
        self.entry(APP).unlink()
        self.pack("/system/framework/framework-res.apk", b"")
        self.audit({}, notes={APP: "pending"})

    def test_a_folder_does_not_pass_for_an_entry(self):
        self.entry(APP).unlink()
        self.entry(APP).mkdir()
        self.audit({}, notes={APP: "pending"})

    def test_each_damage_is_corrupt_and_is_repaired(self):
        whole = self.whole
        _, size, table, _, chunks = struct.unpack_from("<5I", whole, 8)
        for damaged, cause in (
                (b"", "empty"), (whole[:20], "header"), (whole[:-8], "cut short"), (whole[:table // 2], "cut short"),
                (whole + bytes(8), "accounts for"), (PLACEHOLDER + whole[40:], "unfinished"),
                (flip(whole, 0), "not an ODEX"), (flip(whole, 32), "flags"), (flip(whole, 36), "ODEX checksum"),
                (flip(whole, 45), "version"), (whole[:200] + bytes(size - 160) + whole[40 + size:], "DEX checksum"),
                (flip(whole, table), "ODEX checksum"), (flip(whole, chunks + 20), "ODEX checksum"),
                (whole[:-8] + bytes(8), "end mark"), (flip(whole, 21), "")):
            with self.subTest(cause):
                self.entry(APP).write_bytes(damaged)
                self.assertTrue(self.assert_finds(ENTRY, "corrupt", cause, "--release", "4.4")["repairable"])
                self.assert_repairs()
                self.assertEqual(self.entry(APP).read_bytes(), whole)

    def test_a_chunk_is_checked_behind_a_mended_checksum(self):
        chunks, = struct.unpack_from("<I", self.whole, 24)
        change_odex(self.entry(APP), lambda odex: struct.pack_into("<I", odex, chunks + 12, 3))
        self.assert_finds(ENTRY, "corrupt", "CLKP")

    def test_an_entry_that_a_vm_is_writing_is_busy(self):
        self.entry(APP).write_bytes(PLACEHOLDER)
        self.lock(self.entry(APP))
        self.audit({}, notes={ENTRY: "busy"})

    def test_a_changed_source_is_stale(self):
        self.pack(APP, year=2015)
        self.assert_finds(ENTRY, "stale", "source changed")
        self.assertRegex(self.verb("audit", status=1).stdout, f"stale +{ENTRY} +the source changed")
        self.assert_repairs()

    def test_a_sibling_may_differ_in_time_but_not_in_code(self):
        self.pack(HELLO, year=2015)
        self.audit({}, "--deep")
        self.pack(HELLO, other_version(example_dex()))
        self.assert_finds(sibling_path(HELLO), "stale", "other code")
        self.assert_repairs()

    def test_the_boot_jar_that_changed_is_named(self):
        self.change_boot_jar(FRAMEWORK)
        self.verb("optimize", FRAMEWORK, "-o", self.sibling(FRAMEWORK))
        for item in self.audit({ENTRY: "stale", sibling_path(HELLO): "stale"}).values():
            self.assertEqual(item["cause"], f"boot jar {FRAMEWORK} changed")
        self.assert_repairs()

    def test_a_repaired_boot_sibling_takes_along_all_that_depends_on_it(self):
        self.change_boot_jar(CORE)
        self.assert_finds(sibling_path(CORE), "stale", "other code")
        self.assert_repairs()
        self.assertNotEqual(self.entry(APP).read_bytes(), self.whole)

    def test_a_boot_sibling_stays_if_a_stripped_app_needs_it(self):
        self.change_boot_jar(CORE)
        self.pack(HELLO, b"")
        before = snapshot(self.root)
        self.assertIn("left as it is", self.verb("audit", "--repair", status=1).stderr)
        self.assertEqual(snapshot(self.root), before)

    def test_a_corrupt_boot_sibling_is_the_only_one_blamed(self):
        whole = self.sibling(CORE).read_bytes()
        for damaged in (whole[:-8], bytes(len(whole))):
            self.sibling(CORE).write_bytes(damaged)
            self.audit({sibling_path(CORE): "corrupt"}, "--deep")
            self.assert_repairs()
            self.assertEqual(self.sibling(CORE).read_bytes(), whole)

    def test_nothing_is_derived_against_a_corrupt_boot_file(self):
        self.sibling(FRAMEWORK).write_bytes(flip(self.sibling(FRAMEWORK).read_bytes(), 200))
        self.audit({sibling_path(FRAMEWORK): "corrupt"}, "--deep",
                   notes={ENTRY: "unchecked", sibling_path(HELLO): "unchecked"})

    def test_what_was_built_against_a_corrupt_boot_file_is_repaired_with_it(self):
        core = self.sibling(CORE)
        core.write_bytes(core.read_bytes().replace(b"<init>", b"<inis>"))
        for source in (FRAMEWORK, APP):
            self.verb("optimize", source, "--force", *(["-o", self.sibling(source)] if source != APP else []))
        self.assertNotEqual(self.entry(APP).read_bytes(), self.whole)
        self.assertRegex(self.verb("audit", "--repair").stdout, f"tampered, repaired +{ENTRY}")
        self.audit({}, "--deep")

    def test_the_summary_counts_faults_that_are_left_and_notes_apart(self):
        self.install("/data/app/gone.apk")
        self.at("/data/app/gone.apk").unlink()
        self.entry(APP).write_bytes(b"junk")
        self.pack("/data/app/new.apk")
        self.assertIn("checked: 1 repaired, 1 fault left (1 orphaned), 1 note (1 pending)\n",
                      self.verb("audit", "--repair", status=1).stdout)

    def test_boot_jars_in_the_cache_are_repaired_in_order(self):
        for source in (CORE, FRAMEWORK, HELLO):
            self.sibling(source).unlink()
        self.verb("optimize", APP)
        self.change_boot_jar(CORE)
        self.audit({entry_path(source): "stale" for source in (CORE, FRAMEWORK, APP)}, notes={HELLO: "pending"})
        self.assert_repairs()

    def test_a_faulty_boot_entry_that_a_sibling_hides_is_removed(self):
        self.entry(CORE).write_bytes(b"junk")
        self.assert_repairs()
        self.assertFalse(self.entry(CORE).exists())

    def test_a_missing_boot_jar_is_one_fault_and_makes_nothing_stale(self):
        self.at(FRAMEWORK).unlink()
        self.audit({FRAMEWORK: "boot", sibling_path(FRAMEWORK): "orphaned"})

    def test_what_has_no_source_is_reported_and_kept(self):
        self.pack(HELLO, b"")
        self.audit({})
        self.audit({}, "--deep")
        self.pack(APP, b"")
        self.change_boot_jar(FRAMEWORK)
        self.verb("optimize", FRAMEWORK, "-o", self.sibling(FRAMEWORK))
        items = self.audit({ENTRY: "stale-no-source", sibling_path(HELLO): "stale-no-source"}, "--repair")
        self.assertFalse(items[ENTRY]["repairable"])

    def test_a_failed_rebuild_keeps_the_entry_and_says_why(self):
        self.pack(APP, b"not a DEX")
        self.assertIn(f"cannot repair: {APP}", self.verb("audit", "--repair", status=1).stderr)
        self.assertEqual(self.entry(APP).read_bytes(), self.whole)

    def test_a_file_whose_source_is_gone_is_orphaned(self):
        self.at(APP).unlink()
        self.at(HELLO).unlink()
        self.audit({ENTRY: "orphaned", sibling_path(HELLO): "orphaned"}, "--repair")

    def test_an_entry_on_an_unmounted_volume_can_still_be_corrupt(self):
        path = entry_path("/mnt/asec/a-1/pkg.apk")
        self.at(path).write_bytes(self.whole)
        self.audit({}, notes={path: "unmounted"})
        self.at(path).write_bytes(self.whole[:-8])
        self.assertFalse(self.assert_finds(path, "corrupt", "cut short")["repairable"])
        self.assertEqual(self.json("prune")["removed"], [])

    def test_a_wrong_mode_is_found_and_repaired(self):
        for path, mode in ((ENTRY, 0o666), (ENTRY, 0o664), (ENTRY, 0o600), (sibling_path(HELLO), 0o600)):
            self.at(path).chmod(mode)
            self.assert_finds(path, "permissions", f"{mode:04o}")
            self.assert_repairs()
        self.pack(HELLO, b"")
        self.sibling(HELLO).chmod(0o666)
        self.assert_repairs()

    def test_a_forward_locked_app_must_not_have_a_public_entry(self):
        source = "/data/app-private/p.apk"
        self.install(source)
        self.at(source).chmod(0o640)
        self.assert_finds(entry_path(source), "permissions", "forward-locked")
        self.assert_repairs()

    @support.needs_root
    def test_an_app_must_not_own_an_entry(self):
        os.chown(self.entry(APP), 10055, 10055)
        self.assert_finds(ENTRY, "permissions", "10055")
        self.assert_repairs()

    def test_a_link_or_a_fifo_is_not_opened(self):
        self.entry(APP).rename(self.at("/data/elsewhere"))
        self.entry(APP).symlink_to("../elsewhere")
        self.sibling(HELLO).unlink()
        os.mkfifo(self.sibling(HELLO))
        self.audit({ENTRY: "irregular", sibling_path(HELLO): "irregular"})
        self.assert_repairs()
        self.assertEqual(self.at("/data/elsewhere").read_bytes(), self.whole)

    def test_a_hostile_name_stays_text(self):
        (self.cache / "data@\x1b[2J\n.apk@classes.dex").write_bytes(self.whole)
        self.assertNotIn("\x1b", self.verb("audit", status=1).stdout)
        self.assertEqual(self.json("audit", status=1)["faults"], 1)


class Deep(AuditCase):
    def tamper(self, change, cause, path=ENTRY):
        change_odex(self.at(path), change)
        self.audit({})
        item = self.assert_finds(path, "tampered", cause, "--deep")
        self.assert_repairs("--deep")
        return item

    def test_changed_code_is_named_by_class_and_method(self):
        def change(odex):
            odex[first_code_item(odex) + 17] ^= 1

        for path in (ENTRY, sibling_path(HELLO), sibling_path(FRAMEWORK)):
            item = self.tamper(change, "at address 0x0000", path)
            self.assertRegex(item["class"], "^L(example|android)/.*;$")
            self.assertIn(f"{item['class']}.{item['method']}", item["cause"])

    def test_changed_class_flags_are_named(self):
        def change(odex):
            odex[first_class_def(odex) + 4] ^= 0x10

        self.assertRegex(self.tamper(change, "flags")["class"], "^Lexample/")

    def test_a_changed_string_is_quoted(self):
        def change(odex):
            odex[odex.index(b"\x05Hello\0") + 1] = ord("J")

        self.tamper(change, '"Hello" of its source has become "Jello"')

    def test_a_changed_chunk_is_found(self):
        def change(odex):
            odex[struct.unpack_from("<I", odex, 24)[0] + 16] ^= 1

        self.tamper(change, "class lookup table")

    def test_other_flags_are_not_tampering(self):
        for flags in ("v=n,o=n,m=y,u=n", "v=a,o=n,m=y,u=n", "v=n,o=a,m=n,u=n", "v=a,o=a,m=y,u=n", "v=a,o=v,m=n,u=n"):
            self.install(APP, "--force", "--flags", flags)
            item = self.audit({}, "--deep", notes={ENTRY: "other-flags"})[ENTRY]
            self.assertIn(f"flags {flags}", item["cause"])


class Corpus(CacheCase):
    @support.needs_shared
    def test_androids_own_files_pass_a_deep_audit(self):
        root = self.make_root(patterns=("build.prop", "app/HTMLViewer.apk", "framework/*"), name="kitkat")
        shutil.copyfile(support.KITKAT / "as-shipped/HTMLViewer.odex", root / "system/app/HTMLViewer.odex")
        self.assertIn("0 faults\n", self.ctl("audit", "--deep", root).stdout)

    @support.needs_shared
    def test_the_older_releases_pass_an_audit(self):
        for release in ("froyo", "gingerbread", "ics", "jellybean"):
            root = self.make_root(support.SHARED / "corpus" / release, ("build.prop", "*/*"), release)
            self.assertIn("0 faults\n", self.ctl("audit", root).stdout)

    @support.needs_shared
    def test_another_processor_or_architecture_is_not_tampering(self):
        self.root = self.make_root(name="kitkat")
        for source in self.at("/system/framework").glob("*.jar"):
            self.pack(f"/system/framework/{source.name}", b"")
        for case, option, value in (("volatile-and-inline", "--flags", "v=a,o=v,m=y,u=y"),
                                    ("name-non-ascii", "--arch", "x86")):
            shutil.copyfile(support.SHARED / "cases/field" / case / "input.jar", self.at(APP))
            self.verb("optimize", APP, option, value)
            note, = (item for item in self.json("audit", "--deep")["notes"] if item["path"] == ENTRY)
            self.assertEqual(note["kind"], "other-flags")
            self.assertIn(value, note["cause"].split("in place of")[0])


class ClosedFolders(AuditCase):
    def test_they_are_reported_once_and_the_rest_is_checked(self):
        closed = {"/system/xbin": "unreadable", "/data/app-private": "unreadable"}
        for folder in closed:
            self.at(folder).mkdir(mode=0)
        report = self.json("audit", status=3, preexec_fn=obey_file_modes)
        self.assertCountEqual([(item["path"], item["kind"]) for item in report["findings"]], closed.items())

        self.entry(APP).write_bytes(self.whole[:-1])
        report = self.json("audit", "--repair", status=3, preexec_fn=obey_file_modes)
        self.assertEqual((report["repaired"], report["faults"]), (1, 2))
        self.assertEqual(self.entry(APP).read_bytes(), self.whole)


if __name__ == "__main__":
    support.main()
