"""Setting up, with real pip and tiny libraries, from folders and servers that these tests make."""

import os
import shutil
import subprocess
import sys

import pytest

from scripts.build_bundle import lacking, markers_of
from tests.plugin.outside_qgis import Feedback, index_with_own_certificate, refusing_proxy, unpacked, wheel

pytestmark = pytest.mark.downloads


@pytest.fixture(scope="module")
def plugin(plugin_zip, tmp_path_factory):
    found = unpacked(plugin_zip, tmp_path_factory.mktemp("plugin"))
    (found.folder / "requirements.txt").write_text("shapely>=1.0\nmatplotlib>=1.0\n")
    return found


@pytest.fixture(autouse=True)
def no_other_index(monkeypatch):
    for name in [name for name in os.environ if name.upper().startswith("PIP_") or "PROXY" in name.upper()]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_INDEX_URL", "https://127.0.0.1:1/")


@pytest.fixture
def python(plugin):
    """It has a shapely and a matplotlib of its own, which must not count."""
    return plugin.interpreters.Interpreter(sys.executable, "Python")


def installer(plugin, folder, wheels=None, feedback=None, **network):
    network = plugin.installer.Network(**network)
    return plugin.installer.Installer(folder / "pasta privada ç", feedback or Feedback(), network, wheels)


def failure(plugin, installer, *pythons):
    with pytest.raises(plugin.installer.SetUpError) as caught:
        installer.set_up(pythons)
    assert list(installer.private_folder.glob("libraries/*/*")) == []
    return str(caught.value)


def versions(plugin, python):
    return plugin.engine_process.attempt(python, None, Feedback())["ready"]["versions"]


def test_the_first_libraries_come_alone_and_later_ones_leave_them_as_they_are(plugin, python, tmp_path):
    wheel(tmp_path / "wheels", "shapely", "1.0")
    wheel(tmp_path / "wheels", "matplotlib", "1.5", needs=["shapely"])
    mine = installer(plugin, tmp_path, tmp_path / "wheels")
    first = mine.set_up([python._replace(path=str(tmp_path / "none")), python])
    assert versions(plugin, first).items() >= {"shapely": "1.0", "matplotlib": "is not installed"}.items()

    wheel(tmp_path / "wheels", "shapely", "2.0")
    wheel(tmp_path / "wheels", "matplotlib", "2.0", needs=["shapely>=2"])
    mine.add(first, ["matplotlib"])
    found = plugin.interpreters.candidates("", mine.private_folder)[1]
    assert versions(plugin, found).items() >= {"shapely": "1.0", "matplotlib": "1.5"}.items()
    shutil.rmtree(tmp_path / "wheels")
    assert mine.set_up([python]).libraries.parts == found.libraries.parts


@pytest.mark.posix
def test_a_script_gets_a_python_that_has_the_libraries(plugin, python, tmp_path):
    wheel(tmp_path / "wheels", "shapely", "1.25")
    mine = installer(plugin, tmp_path, tmp_path / "wheels")
    command = [mine.python_for_scripts(mine.set_up([python])), "-c", "import shapely; print(shapely.__version__)"]
    assert subprocess.check_output(command, text=True).strip() == "1.25"


def test_setting_up_again_replaces_libraries_that_are_damaged(plugin, python, tmp_path):
    wheel(tmp_path / "wheels", "shapely")
    mine = installer(plugin, tmp_path, tmp_path / "wheels")
    folder = mine.set_up([python]).libraries.folder
    next(folder.rglob("shapely.py")).unlink()
    assert versions(plugin, mine.set_up([python]))["shapely"] == "1.0"
    assert len(list(folder.rglob("*.dist-info"))) == 1


def test_a_bundle_for_another_python_says_which_this_one_is(plugin, python, tmp_path):
    wheel(tmp_path / "wheels", "shapely", tag="cp27-cp27m-win32")
    message = failure(plugin, installer(plugin, tmp_path, tmp_path / "wheels"), python)
    assert "suit no Python on this computer" in message
    assert "it is Python {}.{}-".format(*sys.version_info) in message


def test_a_library_that_does_not_load_is_named_and_removed(plugin, python, tmp_path):
    wheel(tmp_path / "wheels", "shapely", code="raise ImportError('DLL load failed: blocked by group policy')")
    message = failure(plugin, installer(plugin, tmp_path, tmp_path / "wheels"), python)
    assert "shapely does not load (DLL load failed: blocked by group policy)" in message


def test_with_no_python_that_will_do_it_says_what_to_install(plugin, python, tmp_path, monkeypatch):
    monkeypatch.setattr(plugin.isolation, "OLDEST_PYTHON", (3, 99))
    message = failure(plugin, installer(plugin, tmp_path), python)
    assert "Install Python 3.1" in message
    assert "it is Python {}.{}, and the engine needs 3.99".format(*sys.version_info) in message


def test_cancel_leaves_nothing(plugin, python, tmp_path):
    wheel(tmp_path / "wheels", "shapely", code="import time; time.sleep(600)")
    feedback = Feedback(lambda: "Trying the libraries" in feedback.lines)
    mine = installer(plugin, tmp_path, tmp_path / "wheels", feedback)
    with pytest.raises(plugin.installer.Canceled):
        mine.set_up([python])
    assert list(mine.private_folder.glob("libraries/*/*")) == []


@pytest.mark.posix
@pytest.mark.parametrize("trusted_by", ["nobody", "QGIS", "the system"])
def test_a_proxy_that_inspects_tls_works_if_it_is_trusted(plugin, python, tmp_path, monkeypatch, trusted_by):
    wheel(tmp_path / "index/shapely", "shapely")
    with index_with_own_certificate(tmp_path / "index") as (address, certificate):
        monkeypatch.setenv("PIP_INDEX_URL", address)
        monkeypatch.setenv("CURL_CA_BUNDLE", str(tmp_path / "as OSGeo4W sets it.crt"))
        if trusted_by == "the system":
            monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        mine = installer(plugin, tmp_path, certificates=certificate.read_text() if trusted_by == "QGIS" else "")
        if trusted_by == "nobody":
            assert "proxy inspects secure connections" in failure(plugin, mine, python)
        else:
            assert versions(plugin, mine.set_up([python]))["shapely"] == "1.0"


@pytest.mark.parametrize(("status", "words"), [(407, "asks for a user and password"), (403, "forbids the download")])
def test_a_proxy_that_refuses_gets_its_own_message(plugin, python, tmp_path, status, words):
    with refusing_proxy(status) as (port, _):
        mine = installer(plugin, tmp_path, variables={"HTTPS_PROXY": f"http://127.0.0.1:{port}"})
        assert words in failure(plugin, mine, python)


def test_a_bundle_takes_what_only_the_other_computer_needs(tmp_path):
    needs = ["tzdata; sys_platform == 'win32'", "old; python_version < '3.12'", "plots; extra == 'all'", "Num_Py>=1"]
    wheel(tmp_path, "pandas", needs=needs)
    wheel(tmp_path, "num_py")
    assert lacking(tmp_path, markers_of("win_amd64", "3.12")) == ["tzdata"]
    assert lacking(tmp_path, markers_of("macosx_14_0_arm64", "3.11")) == ["old"]
