"""Runs sipp and baresip so that they stay on loopback."""

import contextlib
import os
import shutil
import subprocess

import psutil
from conftest import require
from sip_phone import free_port, udp_socket, wait_until

# baresip opens its RTP and resolver sockets on every interface, and has no setting against it.
LOOPBACK_ONLY = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netinet/in.h>
#include <string.h>

int bind(int socket, const struct sockaddr *asked, socklen_t size) {
    int (*system_bind)(int, const struct sockaddr *, socklen_t) = dlsym(RTLD_NEXT, "bind");
    struct sockaddr_storage given;
    memcpy(&given, asked, size);
    if (given.ss_family == AF_INET) ((struct sockaddr_in *)&given)->sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    if (given.ss_family == AF_INET6) ((struct sockaddr_in6 *)&given)->sin6_addr = in6addr_loopback;
    return system_bind(socket, (struct sockaddr *)&given, size);
}
"""

BARESIP_CONFIG = """\
sip_listen 127.0.0.1:{port}
net_interface 127.0.0.1
dns_server 127.0.0.1:{resolver}
rtp_ports 22000-23000
audio_source aufile,{microphone}
audio_player aubridge,speaker
audio_alert aubridge,alert
audio_path {folder}
snd_path {folder}
module_path /usr/lib/baresip/modules
module g711.so
module g722.so
module srtp.so
module aufile.so
module aubridge.so
module sndfile.so
module_app account.so
module_app menu.so
"""


def sipp_request(method, sequence, *extra, body="", sent="<send>"):
    is_new = method == "INVITE"
    lines = [
        f"{method} sip:coffee@[remote_ip]:[remote_port] SIP/2.0",
        "Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]",
        "From: <sip:sipp@[local_ip]>;tag=[call_number]",
        "To: <sip:coffee@[remote_ip]>" + ("" if is_new else "[peer_tag_param]"),
        "Call-ID: [call_id]",
        f"CSeq: {sequence} {method}",
        "Contact: <sip:sipp@[local_ip]:[local_port]>",
        *extra,
        "Content-Length: [len]",
    ]
    return sent + "<![CDATA[\n" + "\n".join([*lines, "", body]) + "\n]]></send>"


class Peers:
    def __init__(self, folder):
        require(shutil.which("cc"), "a C compiler")
        self._folder, library = folder, folder / "loopback_only.so"
        subprocess.run(
            ["cc", "-shared", "-fPIC", "-xc", "-", "-o", library, "-ldl"], input=LOOPBACK_ONLY, text=True, check=True
        )
        self._environment = os.environ | {"LD_PRELOAD": str(library)}

    def sipp(self, address, *options):
        require(shutil.which("sipp"), "sipp")
        with udp_socket() as media, udp_socket() as control:
            ports = [str(free_port()), *(str(port.getsockname()[1]) for port in (media, control))]
        command = ["sipp", address, "-nostdin", "-timeout", "60s", "-timeout_error", "-rtp_echo", *map(str, options)]
        command += ["-i", "127.0.0.1", "-mi", "127.0.0.1", "-ci", "127.0.0.1"]
        command += ["-p", ports[0], "-mp", ports[1], "-cp", ports[2]]
        done = subprocess.run(command, cwd=self._folder, env=self._environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr + done.stdout

    def baresip(self, address, microphone, folder, codec="PCMU", password="none", encryption=None):
        """Dials, and gives the file of what it prints. What it hears goes to `*-dec.wav` in the folder."""
        account = f"audio_codecs={codec};auth_pass={password}" + f";mediaenc={encryption}" * bool(encryption)
        return self._baresip(microphone, folder, account, 0, "-e", f"/dial sip:coffee@{address}")

    @contextlib.contextmanager
    def answering_baresip(self, microphone, folder, account="audio_codecs=PCMU"):
        """Picks up any call, and gives its address."""
        port = free_port()
        with self._baresip(microphone, folder, f"{account};answermode=auto", port) as printed:
            wait_until(lambda: "baresip is ready" in printed.read_text())
            yield f"sip:ann@127.0.0.1:{port}"

    @contextlib.contextmanager
    def _baresip(self, microphone, folder, account, port, *options):
        require(shutil.which("baresip"), "baresip")
        printed = folder / "baresip.log"
        with udp_socket() as resolver, printed.open("w") as output:
            config = BARESIP_CONFIG.format(
                resolver=resolver.getsockname()[1], microphone=microphone, folder=folder, port=port
            )
            (folder / "config").write_text(config)
            (folder / "accounts").write_text(f"<sip:ann@127.0.0.1>;regint=0;{account}\n")
            command = ["baresip", "-4", "-f", folder, *options]
            phone = subprocess.Popen(
                command, env=self._environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
            try:
                yield printed
                assert {port.laddr.ip for port in psutil.Process(phone.pid).net_connections()} <= {"127.0.0.1", "::1"}
            finally:
                phone.terminate()
                try:
                    phone.wait(5)
                finally:
                    phone.kill()
