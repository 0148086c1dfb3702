"""A domain that is learned from examples and answers questions."""

FILES = {
    "surgery.task": """\
Learn: "nlu.yml"
Answers: "faq.csv"

Frame: Book
  Confirm: "A [treatment] on [day], is that right?"
  Save: visit
  [treatment]+
    Prompt: "What do you need done?"
  [day]+
    Type: date
    Prompt: "On what day?"

Frame: Move
  Confirm: "From [old_day] to [new_day], is that right?"
  Save: visit
  [old_day]+
    Type: date
    Prompt: "When is your appointment now?"
  [new_day]+
    Type: date
    Prompt: "And when would suit you?"
""",
    "nlu.yml": """\
# What callers say.
version: "3.1"
nlu:
- intent: book
  examples: |
    - I need a [cleaning](treatment) on [Friday](day)
    - can I come in for a [filling](treatment)
    - book a [checkup](treatment) for [tomorrow](day)
    - I'd like to get a [cleaning](treatment)
    - a [filling](treatment) on [March ninth](day) please
    - set up a [checkup](treatment) for [Monday](day)

# Changes.
- intent: move
  examples: |
    - move my appointment from [Monday](old_day) to [Friday](new_day)
    - I have to reschedule
    - change my [Tuesday](old_day) visit to [Thursday](new_day)
    - can we move it to [Wednesday](new_day)
""",
    "faq.csv": """\
topic,question,answer
hours,When are you open?,We are open from nine to five.
hours,What are your opening hours?,
hours,What time do you close?,
parking,Where can I park?,There is a car park behind the building.
parking,Is there a car park?,
parking,Do you have parking?,
""",
}
