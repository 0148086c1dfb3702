"""One port for the web page, its WebSocket and Twilio Media Streams."""
