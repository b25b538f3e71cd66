"""The script that runs pip for the private libraries. With no arguments, it describes this Python instead.

Usage: python -S launch_pip.py PLACE_OF_PIP CERTIFICATES.pem [pip's arguments]
"""

from __future__ import annotations

import importlib.machinery
import importlib.util
import json
import os
import runpy
import sys
import sysconfig
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import isolation
else:
    import isolation

# pip obeys each of these. OSGeo4W sets two of them, to a list that lacks the company's own certificate.
_CERTIFICATE_VARIABLES = ("PIP_CERT", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE")


def place_of_pip() -> str:
    """The folder or the wheel that holds it; empty if this Python has none."""
    installed = importlib.util.find_spec("pip")
    if installed and installed.origin:
        return str(Path(installed.origin).parent.parent)
    folders = [Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled"), sysconfig.get_config_var("WHEEL_PKG_DIR")]
    wheels = [wheel for folder in folders if folder for wheel in Path(folder).glob("pip-*.whl")]
    return str(wheels[0]) if wheels else ""


def describe() -> None:
    about = {
        "event": "python",
        "version": sys.version_info[:2],
        "is_64_bit": sys.maxsize > 2**32,
        "kind": isolation.python_kind(),
        "pip": place_of_pip(),
        "dll_folders": isolation.dll_folders(),
    }
    print(json.dumps(about))


def import_pip(place: str) -> None:
    """Without its neighbours, which pip would take to be installed already."""
    spec = importlib.machinery.PathFinder.find_spec("pip", [place])
    if spec is None or spec.loader is None:
        sys.exit(f"There is no pip in {place}.")  # not translated
    sys.modules["pip"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["pip"])


def trust_the_system(certificates: Path) -> None:
    """Add pip's own certificates and the system's to those of QGIS. pip before 24.2 knows only its own."""
    import ssl  # Only now are its DLLs found.

    own = importlib.import_module("pip._vendor.certifi").where()
    texts = [ssl.DER_cert_to_PEM_cert(one) for one in ssl.create_default_context().get_ca_certs(binary_form=True)]
    named = [os.environ[name] for name in _CERTIFICATE_VARIABLES if os.environ.get(name)]
    for file in {own, str(certificates), *named}:
        with suppress(OSError):
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)  # One bad file would spoil them all.
            texts.append(Path(file).read_text(encoding="ascii", errors="ignore"))
    certificates.write_text("\n".join(texts), encoding="ascii")
    os.environ.update(dict.fromkeys(_CERTIFICATE_VARIABLES, str(certificates)))


def main(place: str, certificates: str, *arguments: str) -> None:
    isolation.use_private_libraries()
    import_pip(place)
    trust_the_system(Path(certificates))
    sys.argv = ["pip", *arguments]
    runpy.run_module("pip", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        main(*sys.argv[1:])
    else:
        describe()
