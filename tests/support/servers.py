"""Real servers on loopback, each with a folder and a port of its own."""

import json
import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing, contextmanager, suppress
from importlib.util import find_spec
from itertools import count
from pathlib import Path

import psutil
import psycopg
import pytest
from werkzeug.serving import make_server

from dashboard.server.app import create_app

ROOT = Path(__file__).parents[2]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def until(condition, seconds=60, pause=0.02):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return result


def offloaded_processes(parent=None):
    """List the imports and exports that this process, or the `parent`, has running."""
    processes = []
    for child in psutil.Process(parent).children(recursive=True):
        with suppress(psutil.Error):
            if "dashboard.store.offloaded_process" in child.cmdline():
                processes.append(child)
    return processes


def listens(port):
    with closing(socket.socket()) as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def serving(workspace, access=None):
    """The address of a dashboard that runs in this process."""
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    server = make_server("127.0.0.1", 0, create_app(workspace, access), threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.port}/"
    finally:
        server.shutdown()


class Gunicorn:
    """The Procfile's command, on loopback unless `host` says otherwise. `within` runs it."""

    def __init__(self, folder, host="127.0.0.1", port=None, cwd=ROOT, within=(), **environment):
        folder.mkdir(exist_ok=True)
        self.port, self.data, self._log = port or free_port(), folder / "data", folder / "log"
        self.address = f"http://127.0.0.1:{self.port}/"
        command = (ROOT / "Procfile").read_text().removeprefix("web: ").replace("0.0.0.0", host)
        own = {"PORT": str(self.port), "PARSETS_DATA_DIR": str(self.data)}
        own["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*within, "sh", "-c", f"exec {command}"],
                cwd=cwd,
                env=os.environ | own | environment,
                stdout=log,
                start_new_session=True,
            )

    def __enter__(self):
        until(lambda: listens(self.port) or self.process.poll() is not None)
        assert self.process.poll() is None, self.log
        return self

    def __exit__(self, *exception):
        self.kill()

    @property
    def log(self):
        return self._log.read_text()

    @property
    def workers(self):
        return psutil.Process(self.process.pid).children()

    def kill(self):
        """`kill -9` of the server, its workers, and whatever they started."""
        if self.process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Postgres:
    PASSWORD = "open-sesame"

    def __init__(self):
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
        if not found[-1]:
            pytest.skip("PostgreSQL is not installed")
        self._programs, self._numbers, self.port = Path(found[-1]).parent, count(), free_port()
        self._folder = Path(tempfile.mkdtemp(prefix="parsets-postgres-"))
        # It refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        (self._folder / "password").write_text(self.PASSWORD)
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run(
            "initdb",
            "-D",
            "data",
            "-U",
            "test",
            "-A",
            "scram-sha-256",
            "--pwfile=password",
            "-E",
            "UTF8",
            "--no-sync",
        )
        self.start()

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        options += " -c fsync=off"
        self._run("pg_ctl", "-D", "data", "-l", "log", "-o", options, "-w", "start")

    def crash(self):
        self._run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")

    @contextmanager
    def frozen(self):
        """Its connections stay open, and nothing answers on them."""
        top = psutil.Process(int((self._folder / "data/postmaster.pid").read_text().split()[0]))
        top.suspend()
        processes = [*top.children(), top]
        try:
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.suspend()
            yield
        finally:
            for process in processes:
                with suppress(psutil.NoSuchProcess):
                    process.resume()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.crash()
        shutil.rmtree(self._folder)

    def new_database(self):
        name, base = (
            f"db{next(self._numbers)}",
            f"postgresql://test:{self.PASSWORD}@127.0.0.1:{self.port}",
        )
        with psycopg.connect(f"{base}/postgres", autocommit=True) as db:
            db.execute(f"CREATE DATABASE {name}")
        return f"{base}/{name}"

    def new_user(self, url, connections, may_create=True):
        """Give the address of the same database for a user with few rights, as hosts make them."""
        name = f"user{next(self._numbers)}"
        with psycopg.connect(url, autocommit=True) as db:
            login = f"LOGIN PASSWORD '{self.PASSWORD}' CONNECTION LIMIT {connections}"
            db.execute(f"CREATE ROLE {name} {login}")
            db.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC")
            if may_create:
                db.execute(f"GRANT CREATE ON SCHEMA public TO {name}")
        return url.replace("//test:", f"//{name}:")

    def disconnect(self, url):
        """End all sessions on a database."""
        others = "pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        with psycopg.connect(url) as db:
            db.execute(f"SELECT pg_terminate_backend(pid) FROM {others}")

    def _run(self, program, *arguments):
        command = [self._programs / program, *arguments]
        subprocess.run(
            command, cwd=self._folder, user=self._user, check=True, stdout=subprocess.DEVNULL
        )


@contextmanager
def nginx(folder, port, location):
    program = shutil.which("nginx", path=f"/usr/sbin{os.pathsep}{os.environ['PATH']}")
    if not program:
        pytest.skip("nginx is not installed")
    folders = " ".join(
        f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; events {{}} "
        f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as server:
        try:
            until(lambda: listens(port))
            yield
        finally:
            server.terminate()


@contextmanager
def provider(accounts):
    """The address of a mock of a sign-on provider, with each account's claims."""
    from oidc_provider_mock import User, run_server_in_thread

    users = [User(sub=name, claims=claims) for name, claims in accounts.items()]
    with pytest.MonkeyPatch.context() as patch:
        # It is served without TLS.
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        with run_server_in_thread(require_nonce=True, user_claims=users) as server:
            yield f"http://localhost:{server.server_port}"


@contextmanager
def real_provider(client, accounts):
    """The address of a certified provider with one client. `make test-slow` installs it."""
    installed, port = ROOT / "build/provider", free_port()
    if not (shutil.which("node") and (installed / "node_modules/oidc-provider").is_dir()):
        pytest.skip("oidc-provider is not installed")
    setup = {"installed": str(installed), "port": port, "client": client, "accounts": accounts}
    command = ["node", ROOT / "tests/support/real_provider.mjs", json.dumps(setup)]
    with subprocess.Popen(command) as server:
        try:
            until(lambda: listens(port) or server.poll() is not None)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


@contextmanager
def spark(port=None):
    """The address of a Connect server with two executors, each in a process of its own."""
    home, port = Path(find_spec("pyspark").origin).parent, port or free_port()
    settings = {
        "spark.connect.grpc.binding.address": "127.0.0.1",
        "spark.connect.grpc.binding.port": port,
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": 2,
    }
    command = [home / "bin/spark-submit", "--master", "local-cluster[2,1,1024]"]
    command += [f"--conf={name}={value}" for name, value in settings.items()]
    command += [
        "--class",
        "org.apache.spark.sql.connect.service.SparkConnectServer",
        "spark-internal",
    ]
    own = {"SPARK_HOME": str(home), "SPARK_LOCAL_IP": "127.0.0.1", "SPARK_SCALA_VERSION": "2.13"}
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w+") as log:
        server = subprocess.Popen(
            command,
            cwd=folder,
            env=os.environ | own,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )

        def executors():
            assert server.poll() is None, Path(log.name).read_text()[-3000:]
            commands = []
            for child in psutil.Process(server.pid).children():
                # The launcher can leave a child that has already ended.
                with suppress(psutil.Error):
                    commands.append(" ".join(child.cmdline()))
            return sum("ExecutorBackend" in command for command in commands)

        try:
            until(lambda: executors() == 2 and listens(port), 180)
            yield f"sc://127.0.0.1:{port}"
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
            server.wait()
