nlu:
- intent: appointment
  examples: |
    - I'd like to make an appointment
    - I need to see the doctor
    - can I book a [checkup](reason) for [next Tuesday](day)
    - do you have anything [tomorrow](day) [morning](time)
    - could you fit me in on [Friday](day) at [three](time)
    - I want to schedule a [physical](reason)
    - I'm a new patient and I'd like to come in [next week](day)
    - my son has a [fever](reason), can he be seen [today](day)
    - what's your first available opening
    - I need to get in for a [flu shot](reason) [after two](time)
    - this is [Maria Lopez](name), I'm calling to set up a visit
    - I've had a bad [cough](reason) for a while and I'd like someone to look at it
    - are there any free slots on [Monday](day) [afternoon](time)
    - book my daughter in for [Thursday](day) around [ten thirty](time)
- intent: change_appointment
  examples: |
    - I need to reschedule
    - I'd like to change my appointment
    - please move my [Thursday](day) appointment to [Friday](day)
    - can we push my visit back to [next week](day)
    - something came up, can I come another day instead
    - could I switch my [ten o'clock](time) to the [afternoon](time)
    - I have an appointment on [Monday](day) but I need a different time
    - this is [Tom Baker](name), I have to shift my appointment from [Tuesday](day) to [Wednesday](day)
    - is it possible to bring my appointment forward
    - that day no longer works for me, can I rebook for [the twelfth](day)
- intent: cancel_appointment
  examples: |
    - I need to cancel
    - please cancel my appointment on [Friday](day)
    - I won't be coming in after all
    - I'm feeling better so I don't need my appointment anymore
    - take me off the schedule for [tomorrow](day)
    - I have to call off my visit
    - my name is [Ann Price](name) and I want to cancel my [two o'clock](time)
    - I can't make it to my appointment
    - you can give my slot to someone else
- intent: check_appointment
  examples: |
    - when is my appointment
    - what time am I supposed to come in
    - I forgot what day I'm booked for
    - do I have anything scheduled
    - I'm calling to confirm my appointment
    - can you remind me when my next visit is
    - I just want to double check my appointment time
- intent: message
  examples: |
    - I'd like to leave a message
    - can you ask the nurse to call me back
    - please pass something on to the doctor
    - could you take a note for the front desk
    - have someone give me a call
    - I need to let the office know about something
- intent: operator
  examples: |
    - put me through to the front desk
    - can I talk to the receptionist
    - I'd like to speak with a nurse
    - is there a real person there
    - connect me to someone in the office
- intent: inform
  examples: |
    - my name is [Ada Lovelace](name)
    - it's for [Sam Carter](name), born [May fourth 2012](birthdate)
    - [Grace Hill](name), date of birth [March 2 1961](birthdate)
    - you can reach me at [303 555 0142](phone)
    - how about [Wednesday](day) at [nine fifteen](time)
    - [Friday](day) [morning](time) would be best
    - something [before noon](time) works for me
- lookup: reason
  examples: |
    - follow up
    - annual exam
    - blood test
    - vaccination
    - sore throat
    - headache
    - back pain
    - rash
    - cold
    - ear infection
