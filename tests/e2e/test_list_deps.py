"""list and deps, also under the names dexlist and dexdeps."""
import json
import shutil
import subprocess
import xml.etree.ElementTree as ElementTree

from inspection import FIELD, FRAMEWORK, InspectionCase
from support import KITKAT, main, needs, needs_shared

USER = """
.class public LUser;
.super Ljava/lang/Object;
.method static use([Ljava/util/List;)V
    .registers 2
    iget-object v0, v1, Ljava/io/PrintStream;->out:Ljava/io/OutputStream;
    invoke-direct {v0, v1}, Ljava/io/PrintStream;-><init>(Ljava/lang/String;)V
    invoke-virtual {v0}, Ljava/io/PrintStream;->flush()V
    invoke-virtual {v0}, LUser;->hashCode()I
    invoke-virtual {v0}, [I->clone()Ljava/lang/Object;
    invoke-static {v0}, Ljava/io/a/B$C;-><odd>([[J)Ljava/io/a/B$C;
    const-class v0, Ljava/io/z;
    return-void
.end method
"""

XML = """<external file="a.dex">
  <package name="java.io">
    <class name="OutputStream">
    </class>
    <class name="PrintStream">
      <field name="out" type="java.io.OutputStream"/>
      <constructor name="PrintStream">
        <parameter type="java.lang.String"/>
      </constructor>
      <method name="flush" return="void">
      </method>
    </class>
  </package>
  <package name="java.io.a">
    <class name="B$C">
      <method name="&lt;odd&gt;" return="java.io.a.B$C">
        <parameter type="long[][]"/>
      </method>
    </class>
  </package>
  <package name="java.io">
    <class name="z">
    </class>
  </package>
  <package name="java.lang">
    <class name="Object">
    </class>
    <class name="String">
    </class>
  </package>
</external>
"""

CLASSES = """java.io.OutputStream
java.io.PrintStream
java.io.a.B$C
java.io.z
java.lang.Object
java.lang.String
"""

MEMBERS = """
Fields:
java.io.PrintStream.out : Ljava/io/OutputStream;

Methods:
java.io.PrintStream.<init> : (Ljava/lang/String;)V
java.io.PrintStream.flush : ()V
java.io.a.B$C.<odd> : ([[J)Ljava/io/a/B$C;
"""


@needs_shared
class List(InspectionCase):
    @needs(shutil.which("dexlist"), "needs Debian's dexlist")
    def test_every_archive_and_its_odex_list_as_with_debians_dexlist(self):
        archives = sorted(file for kind in ("jar", "apk") for file in KITKAT.glob(f"system/*/*.{kind}"))
        self.assertGreater(len(archives), 60)
        for archive in archives:
            with self.subTest(file=archive):
                dex = self.extract(archive)
                peer = subprocess.run(["dexlist", dex], capture_output=True, text=True, timeout=120, check=True)
                for file in (archive, archive.with_suffix(".odex")):
                    self.assert_same_text(self.ctl("list", file).stdout, peer.stdout.replace(str(dex), str(file), 1))

    def test_method_keeps_the_overloads_of_one_name(self):
        core = FRAMEWORK / "core.odex"
        wanted = [line for line in self.ctl("list", core).stdout.splitlines() if " java.lang.String indexOf " in line]
        self.assertGreater(len(wanted), 1)
        self.assertEqual(self.ctl("list", "--method", "java.lang.String.indexOf", core).stdout.splitlines()[1:], wanted)
        self.ctl("list", "--method", "indexOf", core, status=2)

    def test_json_holds_the_same_columns(self):
        file = FRAMEWORK / "bu.jar"
        methods = json.loads(self.ctl("list", "--json", file).stdout)["files"][0]["methods"]
        line = "0x{offset:08x} {size} {class} {name} {proto} {source_file} {line}"
        self.assertEqual([line.format_map(item) for item in methods], self.ctl("list", file).stdout.splitlines()[1:])

    def test_an_archive_without_code_prints_nothing(self):
        self.assertEqual(self.ctl("list", FIELD / "zip-no-classes-dex/input.jar").stdout, "")

    def test_a_bad_file_fails_after_the_rest_are_listed(self):
        files = (FIELD / "zip-truncated-download/input.jar", FRAMEWORK / "bu.jar")
        listed = self.ctl("list", files[1]).stdout
        self.assertEqual(self.ctl("list", *files, status=1).stdout, listed)
        self.assertEqual(self.tool("dexlist", *files, status=255).stdout, listed)


class Deps(InspectionCase):
    def deps(self, *words, **options):
        return self.ctl("deps", *words, cwd=self.scratch, **options).stdout

    def test_each_format_lists_what_is_used_and_not_defined(self):
        self.assemble("a.dex", USER)
        self.assertEqual(self.deps("a.dex"), XML)
        self.assertEqual(self.deps("--format=brief", "a.dex"), f"File: a.dex\nClasses:\n{CLASSES}{MEMBERS}")
        self.assertEqual(self.deps("--format=brief", "--just-classes", "a.dex"), f"File: a.dex\n{CLASSES}")
        self.assertEqual(self.deps("--just-classes", "a.dex").splitlines(),
                         [line for line in XML.splitlines() if not line.startswith(" " * 6)])
        self.assertEqual(self.deps("a.dex", "a.dex"), f"{XML}\n{XML}")
        self.assertEqual(self.deps("a.dex", "missing.dex", "a.dex", status=1), XML)
        self.deps("--format=long", "a.dex", status=2)

        classes = json.loads(self.deps("--json", "a.dex"))["files"][0]["classes"]
        self.assertEqual([item["name"] for item in classes], CLASSES.split())
        self.assertEqual(classes[1]["fields"], [{"name": "out", "type": "Ljava/io/OutputStream;"}])

    @needs_shared
    def test_xml_is_well_formed_whatever_the_names_hold(self):
        odex = self.changed_odex(FRAMEWORK / "bu.odex", b"ArrayList", b"<&\"\x01\xff\xed\xa0\x80>", name="a<&\".odex")
        root = ElementTree.fromstring(self.deps(odex.name))
        self.assertEqual(root.get("file"), odex.name)
        self.assertIn('<&"\\x01\\xff\\xed\\xa0\\x80>', [item.get("name") for item in root.iter("class")])

    @needs_shared
    def test_only_the_classic_name_refuses_an_odex(self):
        self.assertEqual(self.deps(FRAMEWORK / "am.odex").splitlines()[1:],
                         self.tool("dexdeps", FRAMEWORK / "am.jar").stdout.splitlines()[1:])
        self.assertIn("ODEX", self.tool("dexdeps", FRAMEWORK / "am.odex", status=1).stderr)


if __name__ == "__main__":
    main()
