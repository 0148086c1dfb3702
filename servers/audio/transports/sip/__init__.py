"""A phone line: a SIP user agent over UDP, with G.711 over RTP."""

import logging

log = logging.getLogger("hubbub.sip")
