# Things that callers say, in Rasa's NLU format. [words](slot) marks a slot's value.
# Yes, no, help, repeat and the other commands come with every domain.
nlu:
# An intent that has a frame's name enters that frame.
- intent: order
  examples: |
    - I'd like to place an order
    - I'd like a [lemon cake](item)
    - can I have some [bread](item) for [tomorrow](day)
    - I want to order an [apple pie](item) for [Friday](day) please
    - could you put a [lemon cake](item) aside for me
    - I'll pick it up on [Saturday](day)
    - do you have any [bread](item) [today](day)
    - we need an [apple pie](item) for a party on [June third](day)
    - I'll come and collect it [next Monday](day)

# Other words for a value of the list.
- synonym: bread
  examples: |
    - loaf
    - loaves
    - loaf of bread
