"""The certificate that the user gives, by which a listener speaks TLS."""

import logging
import os
import ssl
from typing import Any, NoReturn

from hub.errors import HubbubError, Place, SourceError

log = logging.getLogger("hubbub.certificate")

_MISMATCHES = ("KEY_VALUES_MISMATCH", "KEY_TYPE_MISMATCH", "NO_CERTIFICATE_ASSIGNED")


def server_context(certificate: str | None, key: str | None) -> ssl.SSLContext | None:
    """Make a listener's context from PEM files, or None if there is no certificate. Raises `HubbubError`.

    With no `key`, the certificate's file holds that too. Files that are renewed serve from the next connection on.
    """
    if not certificate:
        if key:
            raise HubbubError("--certificate-key needs --certificate")
        return None
    files = (certificate, key or certificate)
    loaded = _versions(files)
    context = latest = _load(*files)

    def take_up_renewal(connection: ssl.SSLObject | ssl.SSLSocket, *_: Any) -> None:
        nonlocal loaded, latest
        if (versions := _versions(files)) != loaded:
            loaded = versions
            try:
                latest = _load(*files)
            except HubbubError as error:
                log.warning("the earlier certificate stays in use: %s", error)
        connection.context = latest

    # OpenSSL calls this in every handshake, whether or not the peer names a server.
    context.sni_callback = take_up_renewal
    return context


def _versions(files: tuple[str, str]) -> list[tuple[int, int, int]]:
    try:
        return [(status.st_ino, status.st_mtime_ns, status.st_size) for status in map(os.stat, files)]
    except OSError:
        return []


def client_context(authorities: str | None, certificate: str | None, key: str | None) -> ssl.SSLContext:
    """Make the context for a connection that we open. It trusts these `authorities`, or else the system's.

    The certificate is shown to a server that asks for one. Raises `HubbubError`.
    """
    if authorities:
        _check_pem(authorities)
    context = ssl.create_default_context(cafile=authorities)
    return _load(certificate, key or certificate, context) if certificate else context


def _check_pem(file: str) -> None:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file)
    except ssl.SSLError:
        cause = "it holds no whole certificate in PEM, which is ASCII text from -----BEGIN CERTIFICATE----- on"
        raise SourceError(Place(file, 0), cause) from None
    except OSError as error:
        raise SourceError(Place(file, 0), f"cannot read it: {error.strerror}") from None


def _load(certificate: str, key: str, context: ssl.SSLContext | None = None) -> ssl.SSLContext:
    def refuse_passphrase() -> NoReturn:
        raise SourceError(Place(key, 0), "the key has a passphrase; `openssl pkey` writes it without one")

    # On its own first, since OpenSSL does not say which of two files it could not read.
    _check_pem(certificate)
    context = context or ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key, refuse_passphrase)
    except ssl.SSLError as error:
        raise _refusal(error, certificate, key) from None
    except OSError as error:
        raise SourceError(Place(key, 0), f"cannot read it: {error.strerror}") from None
    return context


def _refusal(error: ssl.SSLError, certificate: str, key: str) -> SourceError:
    if error.reason in _MISMATCHES:
        return SourceError(Place(key, 0), f"this is not the key of the first certificate in {certificate}")
    if error.reason and error.reason.endswith(("TOO_SMALL", "TOO_WEAK")):
        return SourceError(Place(certificate, 0), "its key or signature is too weak for TLS")
    hint = "; name the key's file with --certificate-key" if key == certificate else ""
    return SourceError(Place(key, 0), f"it holds no whole private key in PEM{hint}")
