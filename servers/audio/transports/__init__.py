"""The ways in. Each carries sound between a peer and a `Line`, on the audio server's event loop."""
