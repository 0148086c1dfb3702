"""A phone line: a SIP user agent over UDP, TCP and TLS, with G.711 or G.722 over RTP or SRTP."""

import logging

log = logging.getLogger("hubbub.sip")
