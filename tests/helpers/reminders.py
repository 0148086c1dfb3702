"""A small domain that makes calls as well as taking them."""

REMINDERS = {
    "vet.task": """\
Hand_Over: "555 0100"

Frame: Reminder
  Outgoing: yes
  Called: "reminder"
  Save: reminder
  [pet]+
  [day]+
    Type: date
  [time]
    Type: time
  [coming]+
    Prompt: "[pet] is due on [day]$( at [time]). Will you be there?"
    Yes: "yes"
    No: "no"

Frame: Visit
  Called: "visit"
  Confirm: "A visit on [day]?"
  Save: visit
  [day]+
    Type: date
    Prompt: "Which day?"
""",
    "vet.j2": """\
{% macro greet() %} Thanks for calling the vet. {% endmacro %}
{% macro introduce() %} This is the vet. {% endmacro %}
{% macro voicemail() %} This is the vet, about {{ pet }}. {% endmacro %}
{% macro saved_Reminder() %} Noted. {% endmacro %}
""",
}
