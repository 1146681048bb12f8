"""What the tests of info, dump, list and deps share."""
import struct
import subprocess
import zipfile
import zlib

from support import BUILD, KITKAT, SHARED, Case, run

FRAMEWORK = KITKAT / "system/framework"
FIELD = SHARED / "cases/field"


class InspectionCase(Case):
    def tool(self, name, *words, status=0):
        """Run dexoptctl through a link that has the name of a classic tool."""
        link = self.scratch / name
        if not link.exists():
            link.symlink_to(BUILD / "dexoptctl")
        done = run(link, *words)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def extract(self, archive):
        with zipfile.ZipFile(archive) as opened:
            return self.scratch / opened.extract("classes.dex", self.scratch)

    def assemble(self, name, source):
        smali = self.scratch / "source.smali"
        smali.write_text(source)
        subprocess.run(["smali", "assemble", "--api", "19", "-o", self.scratch / name, smali], check=True, timeout=120)
        return self.scratch / name

    def changed_odex(self, odex, old, new, name="changed.odex", fix_checksum=True):
        """A copy in which `new` replaces as many bytes of `old`."""
        original = odex.read_bytes()
        self.assertTrue(old in original and len(old) == len(new))
        data = bytearray(original.replace(old, new))
        start, size = struct.unpack_from("<2I", data, 8)
        if fix_checksum:
            struct.pack_into("<I", data, start + 8, zlib.adler32(data[start + 12:start + size]))
        (self.scratch / name).write_bytes(data)
        return self.scratch / name

    def assert_same_text(self, got, wanted):
        """As assertEqual, but quick on megabytes: only the first line that differs is shown."""
        if got != wanted:
            for number, pair in enumerate(zip(got.split("\n") + [None], wanted.split("\n") + [None])):
                self.assertEqual(*pair, f"line {number + 1}")
