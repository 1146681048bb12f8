"""dump on a DEX, an archive and an ODEX, also under the name dexdump."""
import os
import pty
import re
import shutil
import subprocess
from xml.etree import ElementTree

from inspection import FIELD, FRAMEWORK, InspectionCase
from support import BUILD, KITKAT, SHARED, environment, main, needs, needs_shared

BU = FRAMEWORK / "bu.odex"


def common_part(text):
    """Leaves out what Debian's dexdump, which is ART's, prints differently from Dalvik's by design."""
    text = re.sub(r"^      value         : .*\n", "", text, flags=re.M)
    text = re.sub(r"^(proto_ids_\w+) +", r"\1", text, flags=re.M)
    text = re.sub(r"#(float|double) \S+", r"#\1", text)
    text = re.sub(r"\|\[.*", lambda title: title[0].replace("$", "."), text)
    return re.sub(r"^        0x\w+ - 0x\w+ reg=\d+ \(null\) .*\n", "", text, flags=re.M)


@needs_shared
class Text(InspectionCase):
    def dump(self, *words, **options):
        return self.ctl("dump", *words, **options).stdout

    @needs(shutil.which("dexdump"), "needs Debian's dexdump")
    def test_the_text_agrees_with_debians_dexdump(self):
        for archive in (FRAMEWORK / "core-junit.jar", FRAMEWORK / "okhttp.jar", KITKAT / "system/app/Calculator.apk"):
            with self.subTest(file=archive):
                words = ["-d", "-f", "-h", self.extract(archive)]
                peer = subprocess.run(["dexdump", *words], capture_output=True, errors="surrogateescape", timeout=120)
                self.assert_same_text(common_part(self.dump(*words)), common_part(peer.stdout))

    def test_an_archive_prints_as_its_dex(self):
        archive = FRAMEWORK / "am.jar"
        dex = self.extract(archive)
        self.assert_same_text(self.tool("dexdump", "-dfh", "-t", "/nonexistent", archive).stdout,
                              self.dump("-dfh", dex).replace(str(dex), str(archive)))

    def test_dalviks_quirks_are_kept(self):
        text = self.dump("-d", "-f", BU)
        self.assertTrue(text.startswith(f"Processing '{BU}'...\nOpened '{BU}', DEX version '035'\n"))
        for part in ("magic               : 'dey\\n036\\0'\n", "signature           : 1b00...e402\n",
                     "proto_ids_size       : 17\nproto_ids_off        : 580 (0x000244)\n",
                     "0x30011 (PUBLIC FINAL VERIFIED OPTIMIZED)", "(RMAP)",
                     "000438: f001 1100 0000                         |0000: +invoke-object-init/range {}, "):
            self.assertIn(part, text)
        self.assertRegex(text, r": \+iget-quick v\d+, v\d+, \[obj\+00\w\w\]\n")
        self.assertRegex(text, r": \+invoke-virtual-quick \{v\d+, v\d+\}, \[(\w{4})\] // vtable #\1\n")

    def test_older_releases_have_their_own_instructions(self):
        for release, pattern in (("gingerbread", r"\+invoke-direct-empty \{v\d+\}, Ljava/lang/Object;.<init>"),
                                 ("ics", r"const-class/jumbo v\d+, L\S+ // type@\w{8}\n"),
                                 ("ics", r"\+sget-wide-volatile/jumbo v\d+, L\S+:J // field@\w{8}\n")):
            self.assertRegex(self.dump("-d", SHARED / f"corpus/{release}/system/app/ReleaseProbe.odex"), pattern)

    def test_every_case_is_dumped_to_its_last_class(self):
        files = sorted(SHARED.glob("cases/*/*/expected.odex"))
        self.assertGreater(len(files), 50)
        text = self.dump("-dfh", *files)
        self.assertEqual(text.count("\n  source_file_idx   : "),
                         sum(map(int, re.findall(r"^class_defs_size +: (\d+)", text, re.M))))
        self.assertNotIn("damaged", self.dump("-m", *files))

    def test_register_maps_are_shown_in_each_format(self):
        text = self.dump("-m", SHARED / "cases/link/register-map-formats/expected.odex")
        for pattern in (r"\(no map\)", r"\n {8} +\w+:( \w\w)+\n", r"differential compression"):
            self.assertRegex(text, pattern)
        self.assertNotIn("Class descriptor", text)
        self.assertTrue(self.dump("-m", FRAMEWORK / "bu.jar").endswith("'035'\nNo register maps found\n"))

    def test_xml_holds_only_the_public_api(self):
        file = FRAMEWORK / "core-junit.odex"
        text = self.dump("-l", "xml", file)
        self.assertEqual(self.dump("-d", "-l", "xml", file), text)
        api = ElementTree.fromstring(text)
        self.assertEqual(len(api.findall("package/class")),
                         len(re.findall(r"Access flags.*PUBLIC", self.dump(file))))
        case = api.find("package[@name='junit.framework']/class[@name='TestCase']")
        self.assertEqual((case.get("extends"), case.get("abstract")), ("junit.framework.Assert", "true"))
        self.assertEqual(case.find("method[@name='setUp']").get("visibility"), "protected")
        self.assertEqual(case.find("constructor/parameter").attrib, {"name": "arg0", "type": "java.lang.String"})
        self.assertIsNone(case.find("field"))

    def test_control_characters_are_escaped_only_on_a_terminal(self):
        file = self.changed_odex(BU, b"-noapk", b"\x1b[2J\xff\n")
        self.assertIn('"\x1b[2J\udcff\n"', self.dump("-d", file))

        master, slave = pty.openpty()
        with subprocess.Popen([BUILD / "dexoptctl", "dump", "-d", file], stdout=slave, env=environment()), \
                open(master, "rb", buffering=0) as terminal:
            os.close(slave)
            shown = b""
            while b"source_file_idx" not in shown:
                shown += terminal.read(65536)
        self.assertIn(rb'"\x1b[2J\xff\x0a"', shown)


@needs_shared
class Status(InspectionCase):
    def test_c_checks_both_checksums_of_an_odex_and_i_ignores_them(self):
        self.assertEqual(self.ctl("dump", "-c", BU).stdout, f"Processing '{BU}'...\nChecksum verified\n")
        for old, new in ((b"ArrayList", b"ArrayLost"), (b"/core.odex", b"/care.odex")):
            file = self.changed_odex(BU, old, new, fix_checksum=False)
            self.assertIn("checksum", self.ctl("dump", "-c", file, status=1).stderr)
            self.assertEqual(self.ctl("dump", file, status=1).stdout, f"Processing '{file}'...\n")
            self.assertIn("Class #0", self.ctl("dump", "-i", file).stdout)

    def test_a_dex_that_dexopt_refuses_is_refused_even_with_i(self):
        cases = sorted(SHARED.glob("cases/structure/*/refused"))
        self.assertGreater(len(cases), 10)
        for case in cases:
            with self.subTest(case=case.parent.name):
                self.ctl("dump", "-i", case.with_name("input.jar"), status=1)

    def test_the_other_files_are_dumped_after_a_bad_one(self):
        misnamed = shutil.copy(FRAMEWORK / "bu.jar", self.scratch / "archive.DEX")
        for bad in (self.scratch / "missing", self.scratch, misnamed, FIELD / "zip-no-classes-dex/input.jar"):
            done = self.tool("dexdump", "-c", bad, BU, status=1)
            self.assertEqual(done.stdout, f"Processing '{bad}'...\nProcessing '{BU}'...\nChecksum verified\n")
            self.assertIn(str(bad), done.stderr)

    def test_an_unassigned_opcode_ends_its_method_with_a_warning(self):
        file = self.changed_odex(BU, bytes.fromhex("f00111000000"), bytes.fromhex("3e0011000000"))
        done = self.ctl("dump", "-d", file)
        self.assertIn("Backup.<init>:()V\n      catches", done.stdout)
        self.assertIn("<init>:()V: no instruction can be decoded at 0x0000", done.stderr)

    def test_wrong_usage_gives_2(self):
        for words in ((), ("-c", "-i", BU), ("-l", "json", BU), ("-z", BU), ("--json", BU)):
            self.tool("dexdump", *words, status=2)

    def test_a_failed_write_gives_3(self):
        with open("/dev/full", "w") as full:
            done = subprocess.run([BUILD / "dexoptctl", "dump", "-l", "xml", BU], stdout=full, stderr=subprocess.PIPE,
                                  env=environment(), text=True, timeout=120)
        self.assertEqual(done.returncode, 3)
        self.assertIn("No space left", done.stderr)


if __name__ == "__main__":
    main()
