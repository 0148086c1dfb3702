"""Certificates for loopback, made as a user would make them."""

import shutil
import ssl
import subprocess
from pathlib import Path
from typing import NamedTuple

from conftest import require


class Certificate(NamedTuple):
    file: Path
    key: Path

    @property
    def access(self):
        return {"certificate": str(self.file), "certificate_key": str(self.key)}

    @property
    def flags(self):
        return ["--certificate", str(self.file), "--certificate-key", str(self.key)]

    def trusted(self):
        """A client's context that accepts this certificate and no other."""
        return ssl.create_default_context(cafile=self.file)


def openssl(*args):
    require(shutil.which("openssl"), "openssl")
    subprocess.run(["openssl", *map(str, args)], check=True, capture_output=True)


def self_signed(folder, name="node", kind=("ec", "-pkeyopt", "ec_paramgen_curve:P-256")):
    made = Certificate(folder / f"{name}.pem", folder / f"{name}.key")
    names = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1"]
    openssl("req", "-x509", "-newkey", *kind, "-nodes", *names, "-keyout", made.key, "-out", made.file)
    return made
