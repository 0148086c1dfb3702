"""Who is served."""

import asyncio
import logging

import pytest
from web_support import FakeLines
from websockets.datastructures import Headers
from websockets.exceptions import InvalidStatus
from websockets.http11 import Request

from hub.errors import HubbubError
from servers.audio.transports.base import Access
from servers.audio.transports.web.guards import Guards, RequestRefusedError
from servers.audio.transports.web.listener import listen

pytestmark = pytest.mark.realtime


def upgrade(site, path="/call", **options):
    try:
        return site.connect(path, **options).response.status_code
    except InvalidStatus as refusal:
        return refusal.response.status_code


def test_the_page_and_only_its_files_are_served(make_site):
    site = make_site(title="<b>shop")
    status, headers, page = site.get("/")
    assert (status, headers["Content-Type"]) == (200, "text/html; charset=utf-8")
    assert "<h1>&lt;b&gt;shop</h1>" in page
    assert headers["Content-Security-Policy"].startswith("default-src 'none'; script-src 'self';")
    assert site.get("/main.js")[1]["Content-Type"] == "text/javascript; charset=utf-8"
    assert [site.get(path)[0] for path in ("/index.html", "/../listener.py", "/%2e%2e/guards.py", "//[")] == [404] * 4


@pytest.mark.parametrize(
    ("access", "message"),
    [
        (Access(host="0.0.0.0"), "needs HUBBUB_TOKEN, HUBBUB_TWILIO_TOKEN or --allow"),
        (Access(host="0.0.0.0", token="", sip_credentials="a:b"), "needs HUBBUB_TOKEN"),
        (Access(origins=("example.org",)), "'example.org' is not a web address"),
        (Access(public_url="https://example.org:port"), "is not a web address"),
    ],
)
def test_unsafe_or_wrong_settings_are_refused_before_listening(access, message):
    with pytest.raises(HubbubError, match=message):
        asyncio.run(listen(FakeLines(1), access, 0, "shop"))


def test_a_port_in_use_is_named(make_site):
    port = make_site().port
    with pytest.raises(HubbubError, match=f"cannot listen on 127.0.0.1 port {port}"):
        asyncio.run(listen(FakeLines(1), Access(), port, "shop"))


def test_the_token_guards_page_and_socket_and_is_never_logged(make_site, caplog):
    caplog.set_level(logging.INFO, "websockets.client")
    caplog.set_level(logging.DEBUG)
    site = make_site(token="se+same")
    queries = ["", "?token=", "?token=se+samE", "?token=%ff%c3%a9", "?token=se+same", "?token=se%2Bsame"]
    assert [site.get(f"/{query}")[0] for query in queries] == [403, 403, 403, 403, 200, 200]
    assert [upgrade(site, f"/call{query}") for query in queries] == [403, 403, 403, 403, 101, 101]
    assert upgrade(site, additional_headers={"Authorization": "Bearer se+same"}) == 101
    assert upgrade(site, additional_headers={"Authorization": "Bearer other"}) == 403
    assert caplog.text.count("the token is missing or wrong") == 9
    assert "se+sam" not in caplog.text


def test_the_allow_list_holds_even_with_the_right_token(make_site):
    outside, inside = make_site(allow=("192.0.2.0/24",), token="t"), make_site(allow=("127.0.0.0/8",))
    assert [outside.get("/?token=t")[0], outside.get("/main.js")[0], upgrade(outside, "/call?token=t")] == [403] * 3
    assert [inside.get("/")[0], upgrade(inside)] == [200, 101]


def test_the_socket_checks_its_origin(make_site):
    site = make_site(origins=("https://App.example:443/",), public_url="https://public.example/voice")
    accepted = [f"http://127.0.0.1:{site.port}", "https://app.example", "https://public.example", None]
    refused = ["http://127.0.0.1:1", "http://app.example", "https://app.example.org", "null", "http://["]
    assert [upgrade(site, origin=origin) for origin in accepted] == [101] * 4
    assert [upgrade(site, origin=origin) for origin in refused] == [403] * 5
    assert upgrade(site, origin=accepted[0], additional_headers={"Origin": accepted[0]}) == 400


def test_a_foreign_name_pointed_at_loopback_is_refused(make_site):
    site = make_site(public_url="https://public.example")
    hosts = ["localhost:1", "[::1]:1", "public.example", "rebound.example", "localhost.rebound.example", ""]
    assert [site.get("/", {"Host": host})[0] for host in hosts] == [200, 200, 200, 403, 403, 403]
    status, _, text = site.get("/call", {"Host": "rebound.example", "Origin": "http://rebound.example"})
    assert (status, text) == (403, "Refused: the host name 'rebound.example' is not known; name it with --origin\n")


def test_a_twilio_token_alone_does_not_open_the_page(make_site):
    with pytest.raises(RequestRefusedError, match="only Twilio may call here"):
        Guards(Access(host="0.0.0.0", twilio_token="t")).check_site(Request("/", Headers(Host="localhost")))
    behind_a_proxy = make_site(twilio_token="t", public_url="https://public.example")
    assert behind_a_proxy.get("/")[0] == 200
    assert behind_a_proxy.get("/", {"Host": "public.example"})[0] == 403
    assert upgrade(behind_a_proxy, additional_headers={"X-Forwarded-For": "192.0.2.1"}) == 403
