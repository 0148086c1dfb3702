"""A private PostgreSQL on loopback. The fixtures `postgres`, `postgres_url` and `database_url` are in conftest.py."""

import itertools
import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

from support import eventually

USER, PASSWORD = "hubbub", "open-sesame"
SETTINGS = {
    "listen_addresses": "127.0.0.1",
    "unix_socket_directories": "",
    "fsync": "off",
    "full_page_writes": "off",
    "shared_buffers": "16MB",
    "autovacuum": "off",
}


def postgres_programs():
    """Their folder. Debian keeps it off the path."""
    debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    found = debian[-1] if debian else shutil.which("initdb")
    return found and Path(found).parent


class Postgres:
    def __enter__(self):
        # Not in pytest's folder, which only its owner may enter.
        self._folder = Path(tempfile.mkdtemp(prefix="hubbub-postgres-"))
        self._data, self._numbers, self._process = self._folder / "data", itertools.count(), None
        self._options = {"cwd": self._folder, "stdin": subprocess.DEVNULL, "env": {"PATH": os.defpath}}
        try:
            self._create()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def _create(self):
        (self._folder / "password").write_text(PASSWORD)
        if os.geteuid() == 0:
            # PostgreSQL refuses to run as root.
            owner = pwd.getpwnam("postgres")
            self._options |= {"user": owner.pw_uid, "group": owner.pw_gid, "extra_groups": []}
            for path in (self._folder, self._folder / "password"):
                os.chown(path, owner.pw_uid, owner.pw_gid)
        command = [postgres_programs() / "initdb", self._data, "--no-sync", "--encoding=UTF8", "--locale=C"]
        command += ["--auth=scram-sha-256", f"--username={USER}", "--pwfile=password"]
        done = subprocess.run(command, capture_output=True, text=True, **self._options)
        assert done.returncode == 0, done.stderr
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]

    def start(self):
        """Always on the same port, with the same data."""
        command = [postgres_programs() / "postgres", "-D", self._data, f"--port={self.port}"]
        command += [f"--{name}={value}" for name, value in SETTINGS.items()]
        with open(self._folder / "log", "ab") as log:
            self._process = subprocess.Popen(command, stdout=log, stderr=log, **self._options)
        eventually(self._is_ready, 60)

    def _is_ready(self):
        assert self._process.poll() is None, (self._folder / "log").read_text()
        status = self._data / "postmaster.pid"
        return status.exists() and "ready" in status.read_text().split()

    def stop(self):
        """Cuts its connections without waiting for them."""
        if self._process:
            self._process.send_signal(signal.SIGINT)
            self._process.wait(60)

    def url(self, database):
        return f"postgresql://{USER}:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def new_database(self, options=""):
        """The URL of an empty one."""
        name = f"test_{next(self._numbers)}"
        self._execute("postgres", f"create database {name} {options}")
        return self.url(name)

    def empty(self, url):
        """Much quicker than making another database, which is three hundred files."""
        others = "from pg_stat_activity where datname = current_database() and pid != pg_backend_pid()"
        emptying = f"select pg_terminate_backend(pid) {others}; drop schema public cascade; create schema public"
        self._execute(url.rpartition("/")[2], emptying)

    def _execute(self, database, sql):
        import psycopg

        with psycopg.connect(self.url(database), autocommit=True) as connection:
            connection.execute(sql)
