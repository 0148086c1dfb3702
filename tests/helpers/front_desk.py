"""A domain that is only a task file, with a slot of each open type."""

FRONT_DESK = {
    "desk.task": """\
Frame: Visit
  Confirm: "That's [name], on [phone], for [people]. Is that right?"
  Save: visit
  [name]+
    Type: name
    Prompt: "What is your name?"
  [phone]+
    Type: phone
    Prompt: "What is your phone number?"
  [born]+
    Type: birthdate
    Prompt: "What is your date of birth?"
  [booking]+
    Type: code
    Pattern: "@@-####"
    Prompt: "What is your booking code?"
  [note]+
    Type: message
    Prompt: "What is your message?"
  [people]+
    Type: number
    Prompt: "How many people?"
  [email]
    Type: email
  [day]
    Type: date
"""
}
ANSWERS = ("Joan Smith", "303 555 0199", "June 11 1967", "AB1234", "The gate is open.", "2")
