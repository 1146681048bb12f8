"""dexoptctl deodex on the example system: one file, and a whole root."""
import json
import os
import shutil
import stat
import struct
import subprocess
import zipfile

import support
from cache_support import CORE, FRAMEWORK, HELLO, CacheCase, change_odex, example_dex, snapshot
from example import Odex

UNTYPED = """
.class public Lp/Untyped;
.super Ljava/lang/Object;
.field a:I
.method static onNull()I
    .registers 2
    const/4 v0, 0
    iget v1, v0, Lp/Untyped;->a:I
    return v1
.end method
.method static dead(Lp/Untyped;)V
    .registers 2
    return-void
    iget v0, p0, Lp/Untyped;->a:I
    return-void
.end method
"""


class DeodexCase(CacheCase):
    def setUp(self):
        super().setUp()
        self.preopt()
        self.odex, self.out = self.sibling(HELLO), self.scratch / "out.dex"

    def deodex(self, *words, odex=None, out=None, **options):
        return self.ctl("deodex", odex or self.odex, "-o", out or self.out, *words, **options)

    def assert_exact(self, *words, **options):
        self.assertIn(": exact", self.deodex(*words, **options).stdout)
        self.assertEqual(self.out.read_bytes(), example_dex())

    def spoil_offset(self):
        """Main.starts is read at an offset where no field is."""
        def change(odex):
            odex[odex.index(b"\xf2\x30") + 2] = 0x7c
        change_odex(self.odex, change)

    def strip(self, *sources):
        for source in sources:
            self.pack(source, b"")


class OneFile(DeodexCase):
    def move_away(self):
        (self.scratch / "away/deep").mkdir(parents=True)
        self.odex = self.odex.rename(self.scratch / "away/deep/Hello.odex")

    def test_boot_files_are_found_in_the_tree_around_the_file_and_nothing_is_changed(self):
        self.strip(CORE, FRAMEWORK, HELLO)
        before = snapshot(self.root)
        self.assert_exact()
        self.assertEqual(snapshot(self.root), before)

    def test_boot_files_are_found_in_a_plain_folder_and_in_a_system_partition(self):
        partition = (self.root / "system").rename(self.scratch / "partition")
        self.assert_exact(odex=partition / "app/Hello.odex")
        self.assert_exact(odex=shutil.move(partition / "app/Hello.odex", partition / "framework"))
        self.assert_exact(odex=(partition / "framework").rename(self.scratch / "flat") / "Hello.odex")

    def test_jars_stand_in_for_boot_odex_files(self):
        for jar in CORE, FRAMEWORK:
            self.sibling(jar).unlink()
        self.assert_exact()

    def test_a_root_or_a_boot_classpath_may_be_named(self):
        self.move_away()
        self.assert_exact("--root", self.root)
        jars = [self.at(jar).rename(self.scratch / f"boot{i}.jar") for i, jar in enumerate((CORE, FRAMEWORK))]
        self.assert_exact("--bootclasspath", ":".join(map(str, jars)))

    def test_a_cache_entry_and_the_entry_of_a_bare_dex_are_restored(self):
        self.assert_exact(odex=self.install())
        self.at("/data/app/bare.dex").write_bytes(example_dex())
        self.verb("optimize", self.at("/data/app/bare.dex"))
        self.assert_exact(odex=self.entry("/data/app/bare.dex"))

    def test_a_missing_or_different_boot_file_is_named_and_nothing_is_written(self):
        self.sibling(FRAMEWORK).unlink()
        self.change_boot_jar(FRAMEWORK)
        self.assertIn("another /system/framework/framework.odex", self.deodex(status=1).stderr)
        self.strip(FRAMEWORK)
        self.assertIn("/system/framework/framework.odex is not in", self.deodex(status=1).stderr)
        self.assertEqual(os.listdir(self.scratch), ["root"])

    def test_no_input_can_be_named_as_the_output(self):
        (self.scratch / "link").symlink_to(self.odex)
        os.link(self.odex, self.scratch / "hard")
        os.mkfifo(self.scratch / "fifo")
        before = snapshot(self.scratch)
        for out in (self.odex, self.sibling(CORE), *(self.scratch / name for name in ("link", "hard", "fifo"))):
            self.deodex(out=out, status=2)
        self.assertEqual(snapshot(self.scratch), before)

    def test_other_kinds_of_input_are_refused(self):
        (self.scratch / "cut.odex").write_bytes(self.odex.read_bytes()[:1000])
        for file, cause in ((self.at(HELLO), "an archive"), (support.BUILD / "examples/app.dex", "a plain DEX"),
                            (self.scratch / "cut.odex", "cut short"), (self.scratch / "absent", "No such file")):
            self.assertIn(cause, self.deodex(odex=file, status=1).stderr)
        self.assertIn("needs -o", self.ctl("deodex", self.odex, status=2).stderr)
        self.assertFalse(self.out.exists())

    def test_a_site_that_no_id_fits_is_listed_and_fails(self):
        self.spoil_offset()
        self.assertIn("unrestored: Lexample/Main;.onStart:()V at 0x0007", self.deodex(status=1).stdout)
        result = json.loads(self.deodex("--json", status=1).stdout)
        self.assertEqual((result["result"], result["dex"][0]["unrestored"]),
                         ("incomplete", [{"method": "Lexample/Main;.onStart:()V", "address": 7}]))

    def test_null_objects_and_dead_code_get_ids_and_are_listed_unless_the_result_is_exact(self):
        smali, dex = self.scratch / "Untyped.smali", self.scratch / "untyped.dex"
        smali.write_text(UNTYPED)
        subprocess.run(["smali", "assemble", "--api", "19", "-o", dex, smali], check=True, timeout=120)
        self.pack(HELLO, dex.read_bytes())
        self.preopt()
        self.assertIn("exact, 2 sites restored\n", self.deodex().stdout)
        self.assert_same_bytes(self.out, dex)

        checksum_at = Odex(self.odex).table_at + 4
        change_odex(self.odex, lambda odex: struct.pack_into("<I", odex, checksum_at, 0))
        result = json.loads(self.deodex("--json").stdout)
        self.assertEqual((result["result"], [site["method"] for site in result["dex"][0]["guessed"]]),
                         ("equivalent", ["Lp/Untyped;.dead:(Lp/Untyped;)V", "Lp/Untyped;.onNull:()I"]))

    def test_dump_names_the_member_behind_an_offset_or_says_why_it_cannot(self):
        self.assertRegex(self.ctl("dump", "--resolve", self.odex).stdout, r"iget-quick .* // Lexample/Main;.starts:I")
        self.move_away()
        done = self.ctl("dump", "--resolve", self.odex)
        self.assertIn("<unresolved>", done.stdout)
        self.assertIn("core.odex is not in", done.stderr)

    def test_an_archive_as_the_output_keeps_its_other_entries(self):
        self.strip(HELLO)
        sizes = set()
        for _ in range(2):
            self.deodex(out=self.at(HELLO))
            sizes.add(self.at(HELLO).stat().st_size)
            self.assertEqual(len(sizes), 1)
            with zipfile.ZipFile(self.at(HELLO)) as archive:
                self.assertEqual(archive.namelist(), ["AndroidManifest.xml", "classes.dex"])
                self.assertEqual(archive.read("classes.dex"), example_dex())


class WholeRoot(DeodexCase):
    SKIPPED_HOUR = (2014, 3, 9, 2, 30, 0)  # in the zone below
    ZONE = "EST5EDT,M3.2.0,M11.1.0"

    def setUp(self):
        super().setUp()
        self.new = self.scratch / "new"

    def whole(self, *words, **options):
        return self.deodex(*words, odex=self.root, out=self.new, **options)

    def results(self, **options):
        return {file["file"]: file["result"] for file in json.loads(self.whole("--json", **options).stdout)["files"]}

    def test_code_goes_back_into_each_archive_and_the_odex_files_are_left_out(self):
        self.strip(CORE, HELLO)
        before = snapshot(self.root)
        self.assertEqual(self.results(), {"/system/app/Hello.odex": "exact", "/system/framework/core.odex": "exact",
                                          "/system/framework/framework.odex": "present"})
        self.assertEqual(snapshot(self.root), before)
        self.assertEqual(list(self.new.rglob("*.odex")), [])
        self.assert_same_bytes(self.new / FRAMEWORK[1:], self.at(FRAMEWORK))
        self.ctl("preopt", self.new)
        for odex in self.root.rglob("*.odex"):
            self.assert_same_bytes(self.new / odex.relative_to(self.root), odex)

    def test_other_entries_keep_their_bytes_places_and_times_in_any_zone(self):
        with zipfile.ZipFile(self.at(HELLO), "w") as archive:
            archive.writestr(zipfile.ZipInfo("classes.dex", self.SKIPPED_HOUR), example_dex())
        self.odex.unlink()
        self.preopt()
        with zipfile.ZipFile(self.at(HELLO), "w") as archive:
            archive.writestr(zipfile.ZipInfo("z.xml", self.SKIPPED_HOUR), "text " * 99, zipfile.ZIP_DEFLATED, 1)
            aligned = zipfile.ZipInfo("resources.arsc", (1980, 0, 0, 0, 0, 0))
            aligned.extra = b"\0\0\0"  # as zipalign pads
            archive.writestr(aligned, "stored")
            archive.comment = b"signed by SignApk"
        self.whole(env={"TZ": self.ZONE})

        def facts(info):
            return info.filename, info.date_time, info.compress_type, info.header_offset, info.CRC
        with zipfile.ZipFile(self.at(HELLO)) as old, zipfile.ZipFile(self.new / HELLO[1:]) as new:
            self.assertEqual(list(map(facts, new.infolist()[:-1])), list(map(facts, old.infolist())))
            self.assertEqual((new.infolist()[-1].date_time, new.testzip(), new.comment),
                             (self.SKIPPED_HOUR, None, old.comment))
            self.assertTrue((self.new / HELLO[1:]).read_bytes().startswith(self.at(HELLO).read_bytes()[:old.start_dir]))

    def test_modes_links_and_empty_folders_are_copied_and_no_link_is_followed(self):
        self.strip(HELLO)
        self.at(HELLO).chmod(0o640)
        self.at("/system/empty").mkdir(0o550)
        self.at("/system/out").symlink_to(self.scratch)
        self.at("/system/app/Link.odex").symlink_to("Hello.odex")
        os.mkfifo(self.at("/system/fifo"))
        self.new.mkdir()
        self.whole()

        def describe(top):
            return {path.relative_to(top): (status.st_mode, status.st_mtime_ns, status.st_uid,
                                            path.is_symlink() and os.readlink(path))
                    for folder, folders, files in os.walk(top) for name in folders + files
                    for path in [top / folder / name] for status in [path.lstat()]
                    if path.suffix != ".odex" or not stat.S_ISREG(status.st_mode)}
        self.assertEqual(describe(self.new), describe(self.root))

    def test_a_boot_classpath_that_only_the_odex_files_told_is_printed(self):
        self.assertNotIn("--bootclasspath", self.ctl("deodex", self.root, "-o", self.scratch / "one").stdout)
        for script in self.root.glob("*.rc"):
            script.unlink()
        self.assertIn(f"--bootclasspath {CORE}:{FRAMEWORK}\n",
                      self.ctl("deodex", self.root, "-o", self.scratch / "two").stdout)

    def test_an_odex_without_an_archive_gets_a_jar(self):
        self.at(HELLO).unlink()
        self.whole()
        with zipfile.ZipFile(self.new / "system/app/Hello.jar") as archive:
            self.assertEqual(archive.read("classes.dex"), example_dex())

    def test_an_odex_whose_code_cannot_be_put_back_is_kept(self):
        def link_archive():
            self.at(HELLO).unlink()
            self.at(HELLO).symlink_to(FRAMEWORK)
        for spoil in (lambda: self.pack(HELLO, example_dex("core")), lambda: self.at(HELLO).write_text("no zip"),
                      lambda: (self.strip(HELLO), self.spoil_offset()), link_archive):
            spoil()
            self.assertEqual(self.results(status=1)["/system/app/Hello.odex"], "failed")
            self.assert_same_bytes(self.new / "system/app/Hello.odex", self.odex)
            shutil.rmtree(self.new)

    def test_the_output_must_be_new_and_outside_the_root(self):
        (self.scratch / "link").symlink_to(self.root / "system")
        before = snapshot(self.scratch)
        for out in self.root, self.root / "new", self.scratch / "link/new", self.scratch:
            self.deodex(odex=self.root, out=out, status=2)
        self.assertEqual((snapshot(self.scratch), sorted(os.listdir(self.scratch))), (before, ["link", "root"]))

    def test_a_failure_leaves_no_tree(self):
        for odex in self.root.rglob("*.odex"):
            odex.unlink()
        self.assertIn("holds no .odex", self.whole(status=1).stderr)
        self.assertEqual(os.listdir(self.scratch), ["root"])


class StrippedApp(DeodexCase):
    def setUp(self):
        super().setUp()
        self.old = shutil.copytree(self.at("/system/framework"), self.scratch / "old")
        self.strip(HELLO)

    def faults(self, *words, **options):
        return [(fault["path"], fault["kind"]) for fault in self.json("audit", *words, **options)["findings"]]

    def repair(self, **options):
        return self.verb("audit", "--repair", "--old-boot", self.old, **options)

    def grow_core(self):
        """Object gets a field and a virtual method, which moves every offset and slot."""
        sources = shutil.copytree(support.SOURCE / "examples/core", self.scratch / "core",
                                  copy_function=shutil.copyfile)
        with open(sources / "java/lang/Object.smali", "a") as smali:
            smali.write("\n.field private extra:J\n.method public native a()V\n.end method\n")
        subprocess.run(["smali", "assemble", "--api", "19", "-o", self.out, sources], check=True, timeout=120)
        self.pack(CORE, self.out.read_bytes())

    def test_a_deep_audit_proves_it_and_finds_a_changed_offset_or_constant(self):
        whole = self.odex.read_bytes()
        self.assertEqual(self.json("audit", "--deep")["notes"], [])

        def change_constant(odex):
            odex[odex.index(b"\xd8\x00\x00\x01") + 3] = 2
        for spoil in self.spoil_offset, lambda: change_odex(self.odex, change_constant):
            self.odex.write_bytes(whole)
            spoil()
            self.assertEqual(self.faults(), [])
            self.assertEqual(self.faults("--deep", status=1), [("/system/app/Hello.odex", "tampered")])

    def test_it_is_rebuilt_with_the_stripped_boot_jars_as_from_their_sources(self):
        self.grow_core()
        self.pack(HELLO)
        wanted = shutil.copytree(self.root, self.scratch / "wanted")
        self.ctl("preopt", wanted)
        self.strip(FRAMEWORK, HELLO)
        before = Odex(self.odex).dex
        self.assertNotIn("cannot", self.repair().stderr)
        self.assertNotEqual(Odex(self.odex).dex, before)
        for odex in wanted.rglob("*.odex"):
            self.assert_same_bytes(self.root / odex.relative_to(wanted), odex)
        self.assertEqual((self.faults("--deep"), list(self.root.rglob("*.orig"))), ([], []))

    def test_the_only_copy_of_a_boot_file_is_not_replaced(self):
        self.change_boot_jar(CORE)
        self.old = self.root
        before = snapshot(self.root)
        self.assertIn("left as it is", self.repair(status=1).stderr)
        self.assertEqual(snapshot(self.root), before)

    def test_it_stays_as_it_is_if_it_cannot_be_restored(self):
        self.change_boot_jar(CORE)
        self.verb("optimize", CORE, "-o", self.sibling(CORE))
        self.spoil_offset()
        before = self.odex.read_bytes()
        self.assertIn("cannot be restored", self.repair(status=1).stderr)
        for file in self.old.iterdir():
            file.unlink()
        self.assertIn("made against another", self.repair(status=1).stderr)
        self.assertEqual(self.odex.read_bytes(), before)

    def test_the_old_file_is_kept_if_the_code_is_not_proven(self):
        checksum_at = Odex(self.odex).table_at + 4
        change_odex(self.odex, lambda odex: struct.pack_into("<I", odex, checksum_at, 0))
        before = self.odex.read_bytes()
        self.change_boot_jar(CORE)
        self.repair()
        self.assertEqual(self.odex.with_suffix(".odex.orig").read_bytes(), before)

    def test_old_boot_needs_repair_and_a_folder(self):
        self.verb("audit", "--old-boot", self.old, status=2)
        self.verb("audit", "--repair", "--old-boot", self.scratch / "absent", status=2)


if __name__ == "__main__":
    support.main()
