from servers.dialogue.holding import holder

denied_slot = holder
