"""The Dockerfile, built by buildah on a base that is made here from Debian's packages."""

import json
import os
import shutil
import signal
import ssl
import subprocess
from pathlib import Path

import psutil
import pytest

from benchmarks.client import Client
from tests.deployment.acts import add, table
from tests.support.exports import deck_lines
from tests.support.servers import free_port, listens, until

SYSTEM_PATH = f"/usr/sbin{os.pathsep}{os.environ['PATH']}"


@pytest.fixture
def buildah(tmp_path):
    """Gives the command line of a buildah with a store of its own."""
    has_tools = all(shutil.which(name, path=SYSTEM_PATH) for name in ("buildah", "debootstrap"))
    if not has_tools or os.geteuid() or subprocess.run(["unshare", "--mount", "true"]).returncode:
        pytest.skip("building an image here takes buildah, debootstrap and root")
    store = ["--root", tmp_path / "store", "--runroot", tmp_path / "run", "--storage-driver=vfs"]
    yield lambda *arguments: ["buildah", *store, *arguments]
    for folder in ("store", "base"):
        shutil.rmtree(tmp_path / folder, ignore_errors=True)


def output_of(command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def make_base(buildah, folder):
    """Stand in for python:3.11-slim: Debian 12, Python 3.11 and pip, and no compiler."""
    debootstrap = shutil.which("debootstrap", path=SYSTEM_PATH)
    output_of([debootstrap, "--variant=minbase", "--include=python3-pip", "bookworm", folder])
    (folder / "usr/lib/python3.11/EXTERNALLY-MANAGED").unlink()
    # The build trusts whom this machine trusts, as it may have to on a company's network.
    shutil.copy(ssl.get_default_verify_paths().cafile, folder / "etc/ssl/certs/ca-certificates.crt")
    container = output_of(buildah("from", "scratch"))
    output_of(buildah("copy", container, folder, "/"))
    output_of(buildah("commit", "--rm", container, "base"))


def test_image_serves_as_its_own_user_keeps_its_data_and_stops_at_sigterm(
    buildah, pushed, tmp_path
):
    make_base(buildah, tmp_path / "base")
    build = "build", "--isolation=chroot", "--pull-never", "--from=base", "--tag=parsets", pushed
    output_of(buildah(*build))
    image = json.loads(output_of(buildah("inspect", "--type=image", "parsets")))["OCIv1"]["config"]
    container, port = output_of(buildah("from", "--pull-never", "parsets")), free_port()
    # On loopback, and otherwise as it stands.
    procfile = Path(output_of(buildah("mount", container)), "app/Procfile")
    procfile.write_text(procfile.read_text().replace("0.0.0.0", "127.0.0.1"))
    run = "run", "--isolation=chroot", f"--env=PORT={port}", "--env=PARSETS_PASSWORD=secret"

    with subprocess.Popen(buildah(*run, container, "--", *image["Cmd"])) as runner:
        try:
            until(lambda: listens(port) or runner.poll() is not None)
            user = Client(f"http://127.0.0.1:{port}/", "secret")
            link = add(user, table(70), "Orders")
            deck = user.http.get(f"{user.address}download/slides.pptx?v={link}")
            assert any("70 rows" in line for line in deck_lines(deck.content))
            assert user.http.get(f"{user.address}assets/page.css").ok
            processes = psutil.Process(runner.pid).children(recursive=True)
            arbiter, *workers = (p for p in processes if p.name() == "gunicorn")
            assert {process.uids().real for process in (arbiter, *workers)} == {10001}
            # No shell stands between, so a host's signal reaches the server.
            assert arbiter.parent().name() != "sh"
            arbiter.send_signal(signal.SIGTERM)
            assert runner.wait(60) == 0
        finally:
            if runner.poll() is None:
                for process in psutil.Process(runner.pid).children(recursive=True):
                    process.kill()
    assert "Orders" in output_of(buildah(*run, container, "--", "parsets", "list"))
