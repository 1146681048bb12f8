"""dump on a DEX, an archive and an ODEX, also under the name dexdump."""
import hashlib
import os
import pty
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from inspection import FIELD, FRAMEWORK, InspectionCase
from support import BUILD, SHARED, environment, main, needs_shared, run

BU = FRAMEWORK / "bu.odex"


@needs_shared
class Text(InspectionCase):
    def dump(self, *words, **options):
        return self.ctl("dump", *words, **options).stdout

    def test_text_and_status_are_those_of_androids_dexdump(self):
        lines = Path(__file__).with_name("dexdump-digests.txt").read_text().splitlines()
        recorded = [line.split() for line in lines if not line.startswith("#")]
        self.assertGreater(len(recorded), 100)
        for digest, status, *words in recorded:
            with self.subTest(words=words):
                done = run("dexoptctl", "dump", *words, cwd=SHARED, errors=None)
                self.assertEqual((hashlib.sha256(done.stdout).hexdigest(), done.returncode), (digest, int(status)))

    def test_odd_real_numbers_are_spelled_as_on_android(self):
        spellings = {"const": {"7fc00000": "NaN", "ffc00000": "NaN", "ff800000": "-Inf", "80000000": "0.000000",
                               "80000001": "-0.000000"},
                     "const-wide": {"7ff0000000000000": "Inf", "8000000000000000": "0.000000"}}
        code = "".join(f"{opcode} v0, 0x{bits}{'L' if len(bits) > 8 else ''}\n"
                       for opcode, numbers in spellings.items() for bits in numbers)
        dex = self.assemble("a.dex", ".class LA;\n.super Ljava/lang/Object;\n"
                            f".method static f()V\n.registers 2\n{code}return-void\n.end method\n")
        shown = re.findall(r"#(?:float|double) (\S+) // #(\w+)", self.dump("-d", dex))
        self.assertEqual({bits: text for text, bits in shown}, spellings["const"] | spellings["const-wide"])

    def test_an_archive_prints_as_its_dex(self):
        archive = FRAMEWORK / "am.jar"
        dex = self.extract(archive)
        self.assert_same_text(self.tool("dexdump", "-dfh", "-t", "/nonexistent", archive).stdout,
                              self.dump("-dfh", dex).replace(str(dex), str(archive)))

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
        self.assertIn("<init>:()V: the instruction at 0x0000 is unassigned", done.stderr)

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
