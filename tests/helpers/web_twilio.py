"""What Twilio sends, going by its documentation."""

import base64
import hashlib
import hmac

TOKEN, PUBLIC_URL = "auth-token", "https://voice.example"
FORMAT = {"encoding": "audio/x-mulaw", "sampleRate": 8000, "channels": 1}


def signed(url="wss://voice.example/twilio", token=TOKEN):
    digest = hmac.new(token.encode(), url.encode(), hashlib.sha1).digest()
    return {"additional_headers": {"x-twilio-signature": base64.b64encode(digest).decode()}}


def message(event, **fields):
    return {"event": event, "sequenceNumber": "1", "streamSid": "MZ1", event: fields}


def start(**changes):
    fields = {"streamSid": "MZ1", "callSid": "CA1", "tracks": ["inbound"], "mediaFormat": FORMAT}
    return message("start", **fields | {"customParameters": {"caller": "+15550100"}} | changes)


def media(payload, track="inbound"):
    return message("media", track=track, chunk="1", timestamp="0", payload=base64.b64encode(payload).decode())
