"""Stand-ins for QGIS and for a network, for the parts of the plugin that run child processes."""

import importlib
import shutil
import ssl
import subprocess
import sys
import threading
import uuid
import zipfile
from contextlib import contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from scripts.build_plugin import FOLDER


class Feedback:
    def __init__(self, cancel_when=lambda: False):
        self.lines, self.isCanceled = [], cancel_when

    def pushInfo(self, text):
        self.lines.append(text)

    pushWarning = pushConsoleInfo = setProgressText = pushInfo

    def progress(self):
        return 0

    def setProgress(self, _percent):
        pass


def unpacked(plugin_zip, folder):
    """The modules of the built plugin, under a name of their own."""
    zipfile.ZipFile(plugin_zip).extractall(folder)
    name = f"plugin_{uuid.uuid4().hex[:6]}"
    shutil.move(folder / FOLDER, folder / name)
    sys.path.append(str(folder))
    names = ("engine_process", "installer", "interpreters", "isolation", "typed_numbers")
    return SimpleNamespace(folder=folder / name, **{one: importlib.import_module(f"{name}.{one}") for one in names})


def wheel(folder, name, version="1.0", needs=(), code="", tag="py3-none-any"):
    folder.mkdir(parents=True, exist_ok=True)
    about = f"{name}-{version}.dist-info"
    metadata = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    with zipfile.ZipFile(folder / f"{name}-{version}-{tag}.whl", "w") as archive:
        archive.writestr(f"{name}.py", f"__version__ = {version!r}\n{code}")
        archive.writestr(f"{about}/METADATA", "\n".join(metadata + [f"Requires-Dist: {one}" for one in needs]) + "\n")
        archive.writestr(f"{about}/WHEEL", f"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: {tag}\n")
        archive.writestr(f"{about}/RECORD", "")


@contextmanager
def _serving(server):
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield server.server_address[1]
    finally:
        server.shutdown()
        server.server_close()


@contextmanager
def index_with_own_certificate(folder):
    """A package index as it looks through a proxy that inspects TLS. It gives its address and the certificate."""
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=Utility", "-days", "2"]
    command += ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run(command, capture_output=True, check=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder))
    server.socket = context.wrap_socket(server.socket, server_side=True)
    with _serving(server) as port:
        yield f"https://127.0.0.1:{port}/", certificate


@contextmanager
def refusing_proxy(status):
    """It gives its port, and the logins that it was sent. It passes nothing on."""
    logins = []

    class Refusing(BaseHTTPRequestHandler):
        def do_CONNECT(self):
            logins.append(self.headers["Proxy-Authorization"])
            self.send_error(status)

    with _serving(ThreadingHTTPServer(("127.0.0.1", 0), Refusing)) as port:
        yield port, logins
