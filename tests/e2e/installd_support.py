"""A daemon on an installd socket in a scratch root, and a client that speaks as the package manager does."""
import os
import shutil
import socket
import struct
import subprocess

import support
from daemon_support import wait_for

APP = 10050


def frame(text):
    return struct.pack("<H", len(text.encode())) + text.encode()


def access(path):
    status = os.lstat(path)
    return status.st_uid, status.st_gid, status.st_mode & 0o7777


def write(path, text="x"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


class Client:
    def __init__(self, link):
        self.link = link

    def send(self, *texts):
        self.link.sendall(b"".join(map(frame, texts)))

    def read(self, count):
        data = b""
        while len(data) < count and (more := self.link.recv(count - len(data))):
            data += more
        return data

    def reply(self):
        """None if the daemon has closed the connection."""
        length = self.read(2)
        return self.read(struct.unpack("<H", length)[0]).decode() if length else None

    def ask(self, text):
        self.send(text)
        return self.reply()


class InstalldCase(support.Case):
    def setUp(self):
        super().setUp()
        self.root = self.scratch / "root"
        shutil.copytree(support.BUILD / "examples/root", self.root)
        self.data = self.root / "data"
        for folder in ("data", "app", "dalvik-cache"):
            (self.data / folder).mkdir(parents=True, exist_ok=True)
        self.address = str(self.scratch / "installd")
        self.program = support.BUILD / "dexoptd"
        self.log = self.scratch / "log"

    def spawn(self, *words, prepare=None, **env):
        """Start the daemon as Android's init does: on a socket that is bound and not listening."""
        if os.path.exists(self.address):
            os.unlink(self.address)
        with socket.socket(socket.AF_UNIX) as listener, self.log.open("a") as log:
            listener.bind(self.address)
            self.daemon = subprocess.Popen(
                [self.program, "--root", self.root, "--socket", self.scratch / "control", *words],
                env=support.environment(ANDROID_SOCKET_installd=listener.fileno(), **env), umask=0o077,
                pass_fds=[listener.fileno()], stderr=log, preexec_fn=prepare)
        self.addCleanup(self.daemon.wait)
        self.addCleanup(self.daemon.kill)

    def start(self, *words, **options):
        self.spawn(*words, **options)
        self.addCleanup(self.stop)
        wait_for(self.answers)

    def stop(self):
        self.daemon.terminate()
        self.assertEqual(self.daemon.wait(60), 0, self.log.read_text())

    def answers(self):
        self.assertIsNone(self.daemon.poll(), self.log.read_text())
        try:
            self.client = self.connect()
        except ConnectionRefusedError:
            return False
        return self.client.ask("ping") == "0"

    def connect(self):
        link = socket.socket(socket.AF_UNIX)
        self.addCleanup(link.close)
        link.settimeout(60)
        link.connect(self.address)
        return Client(link)

    def expect(self, request, reply="0"):
        self.assertEqual(self.client.ask(request), reply, f"{request}\n{self.log.read_text()[-2000:]}")

    def install(self, package, uid=APP):
        self.expect(f"install {package} {uid} {uid} default")
        return self.data / "data" / package

    def add_app(self, name="a.apk"):
        """Returns the path of its cache entry."""
        shutil.copyfile(self.root / "system/app/Hello.apk", self.data / "app" / name)
        return self.data / f"dalvik-cache/data@app@{name}@classes.dex"
