"""For whoever runs a service: `hubbub health`, and `--show-config`."""

from argparse import Namespace
from typing import Any

from hub.errors import HubbubError
from hub.logs import without_secrets
from hubbub.cli.output import Output
from hubbub.operating.settings import Setting

_MOST_BYTES = 1 << 16


def show_config(args: Namespace, output: Output) -> None:
    for setting, (value, origin) in sorted(args.settings, key=lambda pair: pair[0].name):
        shown = _shown(setting, value)
        text = (
            ", ".join(map(str, shown))
            if isinstance(shown, list)
            else str(shown).lower()
            if type(shown) is bool
            else shown
        )
        fields = {"setting": setting.name, "value": shown, "from": origin}
        output.write(fields, f"{setting.name:<16} {'-' if text in (None, '') else text!s:<32} from {origin}")


def _shown(setting: Setting, value: Any) -> Any:
    if isinstance(value, list):
        return [_shown(setting, item) for item in value]
    if value is None or isinstance(value, int | float):
        return value
    is_hidden = setting.is_secret and not (setting.name == "db" and value.startswith("sqlite:"))
    return "(secret)" if is_hidden else without_secrets(str(value))


def health(args: Namespace, output: Output) -> None:
    """Ask a monitor port how its service is. It goes by no proxy, which would answer for itself."""
    import http.client
    from urllib.parse import urlsplit

    url = f"127.0.0.1:{args.url}" if args.url.isdecimal() else args.url
    try:
        parts = urlsplit(url if "://" in url else f"http://{url}")
        if parts.scheme != "http" or not parts.hostname:
            raise ValueError
        connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=args.timeout)
    except (ValueError, http.client.InvalidURL):
        raise HubbubError(f"{args.url} is not a port, or an address such as http://127.0.0.1:9100/readyz") from None
    try:
        connection.request("GET", parts.path if parts.path.strip("/") else "/readyz")
        response = connection.getresponse()
        status, body = response.status, response.read(_MOST_BYTES).decode(errors="replace").strip()
    except (OSError, ValueError, http.client.HTTPException) as error:
        status, body = None, f"no answer from {url}: {getattr(error, 'strerror', None) or error}"
    finally:
        connection.close()
    output.write({"ok": status == 200, "status": status, "body": body}, body)
    output.status = int(status != 200)
