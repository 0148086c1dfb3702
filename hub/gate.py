"""Decides whose keys get in, by ZeroMQ's authentication protocol (ZAP).

With nobody to ask, ZeroMQ admits whoever knows the hub's public key. So the gate lasts as long as the process.
"""

import logging
import threading
from functools import cache, lru_cache

import zmq
from zmq.utils import z85

from hub.errors import HubbubError
from hub.keyring import HubKeys

_ZAP_ADDRESS, _ZAP_VERSION = "inproc://zeromq.zap.01", b"1.0"

log = logging.getLogger("hubbub.hub")

_by_domain: dict[bytes, HubKeys] = {}
_lock = threading.Lock()


def guard(socket: zmq.Socket[bytes], keys: HubKeys) -> None:
    """Admit only the hub's known keys, at each address that the socket binds from now on."""
    with _lock:
        _open_gate()
        domain = b"hubbub %d" % len(_by_domain)
        _by_domain[domain] = keys
    socket.zap_domain, socket.curve_secretkey, socket.curve_server = domain, keys.secret, True


@cache
def _open_gate() -> None:
    gate: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.REP)
    try:
        gate.bind(_ZAP_ADDRESS)
    except zmq.ZMQError:
        gate.close()
        raise HubbubError("the hub cannot check keys: something else in this process answers ZeroMQ's ZAP") from None
    threading.Thread(target=_answer_for_ever, args=(gate,), name="gate", daemon=True).start()


def _answer_for_ever(gate: zmq.Socket[bytes]) -> None:
    while True:
        _, number, domain, host, _, mechanism, *credentials = gate.recv_multipart()
        admitted = mechanism == b"CURVE" and _admits(domain, z85.encode(credentials[0]), host)
        gate.send_multipart([_ZAP_VERSION, number, b"200" if admitted else b"400", b"", b"", b""])


def _admits(domain: bytes, key: bytes, host: bytes) -> bool:
    try:
        if (keys := _by_domain.get(domain)) and key in keys.admitted():
            return True
    except OSError as error:
        log.warning("cannot read the servers' keys: %s", error)
    _report_once(domain, host)
    return False


@lru_cache(maxsize=1024)
def _report_once(domain: bytes, host: bytes) -> None:
    log.warning("refused a peer at %s, whose key is not among the hub's", host.decode(errors="replace") or "this host")
