"""Build dist/gisrisk_qgis.zip: the plugin, the engine's source and the samples, in one folder."""

import argparse
import configparser
import io
import tomllib
import zipfile
from pathlib import Path

from gisrisk import __version__

ROOT = Path(__file__).parent.parent
FOLDER = "gisrisk_qgis"
CONTACTS = ("email", "homepage", "repository", "tracker")
"""The plugin repository requires these. They are the publisher's to give."""

_SOURCES = {"plugin": "", "gisrisk": "gisrisk/", "sample_layers": "sample_layers/", "examples": "examples/"}
_SERVICE = ROOT / "gisrisk" / "service"
_SHIPPED = (".py", ".svg", ".gpkg", ".md", ".toml", ".csv", ".gz", ".geojson", ".mo", ".xml", ".html", ".css")


def metadata(contacts: dict[str, str]) -> str:
    parser = configparser.ConfigParser(interpolation=None)
    parser.optionxform = str  # type: ignore[assignment, method-assign]
    parser.read(ROOT / "metadata.txt", encoding="utf-8")
    # QGIS reads the file with interpolation, where % must be doubled.
    parser["general"].update({key: value.replace("%", "%%") for key, value in contacts.items() if value})
    parser["general"]["version"] = __version__
    text = io.StringIO()
    parser.write(text, space_around_delimiters=False)
    return text.getvalue()


def dependencies() -> list[str]:
    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]


def build(target: Path, contacts: dict[str, str]) -> None:
    files = {
        "LICENSE": (ROOT / "LICENSE").read_bytes(),
        "metadata.txt": metadata(contacts).encode(),
        "requirements.txt": "".join(f"{line}\n" for line in dependencies()).encode(),
    }
    for source, prefix in _SOURCES.items():
        for path in (ROOT / source).rglob("*"):
            if path.suffix in _SHIPPED and _SERVICE not in path.parents:
                files[prefix + path.relative_to(ROOT / source).as_posix()] = path.read_bytes()
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(f"{FOLDER}/{name}")  # With no date, the same source gives the same bytes.
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for key in CONTACTS:
        parser.add_argument(f"--{key}", default="")
    contacts = vars(parser.parse_args())
    target = ROOT / "dist" / f"{FOLDER}.zip"
    build(target, contacts)
    print(f"Wrote {target.relative_to(ROOT)}. In QGIS: Plugins > Manage and Install Plugins > Install from ZIP.")
    if missing := [key.upper() + "=..." for key in CONTACTS if not contacts[key]]:
        print(f"To publish it in the plugin repository, build it with: make plugin {' '.join(missing)}")


if __name__ == "__main__":
    main()
