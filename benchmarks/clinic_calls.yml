# Callers for benchmarks/clinic.py. A language model wrote them without seeing the domain. Set b is held out.
#
# `who` is the patient's name, date of birth and phone. `taken` are other patients, booked beforehand.
# A time is a day of March 2030 and a time or a range: "6 14:00", "6 13:00-16:30". The calls are made on Monday the 4th.
# A goal is to `book`, `move` (`from`), `cancel` or `check` a time; to `ask` or leave a `message` (a pattern that the
# answer or the message must hold); to learn that one is `absent`; or to `keep` things as they are.
# `open` states the goal, and the other keys answer the slot of their name. Wordings for a repeat follow a bar.
# A goal with `regret` is dropped at its read-back for the next. One with `during` is raised when that slot is asked for.
a:
- about: terse new patient
  who: Maria Gonzalez, 1988-04-12, 3035550142
  name: Maria Gonzalez
  birthdate: April twelfth, nineteen eighty eight
  phone: three oh three, five five five, oh one four two
  goals:
  - {book: 6 10:00, open: "Appointment, please. | I need to book an appointment.", day: "Wednesday. | This Wednesday.", time: "Ten. | Ten in the morning."}
- about: everything in one sentence
  who: Daniel Brooks, 1979-08-03, 7205550118
  name: Daniel Brooks
  birthdate: August third, seventy nine
  phone: seven two zero, five five five, zero one one eight
  goals:
  - {book: 7 14:30, open: "Hi, this is Daniel Brooks, I'd like to come in Thursday at two thirty if you have it. | I want to make an appointment for Thursday at two thirty.", day: "Thursday. | Thursday the seventh.", time: "Two thirty. | Two thirty in the afternoon."}
- about: chatty older caller
  who: Dorothy Miller, 1941-02-17, 3035550177
  name: It's Dorothy Miller, dear.
  birthdate: Oh, I was born on the seventeenth of February, nineteen forty one.
  phone: Let me see, it's three oh three, five five five, oh one seven seven.
  goals:
  - {book: 8 09:00-11:30, open: "Good morning, dear. My knee has been bothering me since the weekend and my daughter says I really ought to see the doctor. | I'd like to make an appointment to see the doctor.", day: "Well, my daughter can drive me on Friday. | Friday, please.", time: "In the morning, but not before nine. | Around ten would be lovely."}
- about: hesitant
  who: Kevin Park, 1999-11-21, 7205550163
  name: Uh, Kevin. Kevin Park.
  birthdate: Um, November twenty first, ninety nine.
  phone: It's, uh, seven two oh, five five five, oh one six three.
  goals:
  - {book: 5 13:00-16:30, open: "Um, hi, yeah, I was, uh, wondering if I could get in to see somebody. | I need an appointment.", day: "Uh, tomorrow, maybe? | Tomorrow.", time: "Um, like, sometime after lunch. | In the afternoon."}
- about: corrects the day in mid-sentence
  who: Susan Wright, 1966-05-30, 3035550129
  name: My name is Susan Wright.
  birthdate: five thirty sixty six
  phone: three zero three five five five zero one two nine
  goals:
  - {book: 7 11:00, open: "I'd like to schedule a checkup for Tuesday, no, sorry, Thursday. | I'd like to book an appointment on Thursday.", day: "Thursday. | This Thursday.", time: "Eleven o'clock. | Eleven a m."}
- about: insurance question in the middle
  who: James Carter, 1983-01-09, 3035550151
  name: James Carter.
  birthdate: January ninth, nineteen eighty three.
  phone: My cell is three oh three, five five five, oh one five one.
  goals:
  - {book: 11 09:00, open: "Hello, I'm a new patient and I'd like to set up a visit. | I'd like to make an appointment.", day: "Next Monday. | Monday, March eleventh.", time: "Nine would be great. | Nine a m."}
  - {ask: "insur|plans", during: name, open: "Oh, before I forget, do you take Blue Cross? | Do you accept my insurance?"}
- about: for a child
  who: Emma Nelson, 2023-09-14, 7205550134
  name: Her name is Emma Nelson.
  birthdate: She was born September fourteenth, twenty twenty three.
  phone: You can reach me at seven two oh, five five five, oh one three four.
  goals:
  - {book: 4 13:00-16:30, open: "Hi, my daughter has an earache, can someone see her today? | I need an appointment for my daughter today.", day: "Today, if you can. | Today.", time: "Any time this afternoon. | In the afternoon."}
- about: the wanted time is taken
  who: Robert Hayes, 1958-07-04, 3035550186
  name: Robert Hayes
  birthdate: July fourth, fifty eight
  phone: three oh three, five five five, oh one eight six
  goals:
  - {book: 7 09:00-11:30, open: "Can I get an appointment Thursday at ten? | I'd like to book Thursday morning.", day: "Thursday.", time: "Something else that morning, then. | Ten thirty."}
- about: wants a Saturday
  who: Priya Patel, 1992-03-26, 7205550109
  name: Priya Patel
  birthdate: twenty sixth of March, nineteen ninety two
  phone: seven two zero, five five five, zero one zero nine
  goals:
  - {book: 8 15:30-16:30, open: "Do you have anything this Saturday? | I'd like to make an appointment.", day: "Oh, okay. Friday then. | Friday.", time: "As late as possible. | Four thirty."}
- about: changes the time at the read-back
  who: Thomas Reed, 1975-10-15, 3035550194
  name: Thomas Reed
  birthdate: October fifteenth, nineteen seventy five
  phone: three oh three, five five five, oh one nine four
  goals:
  - {book: 6 09:00, regret: y, open: "I need to see the doctor Wednesday at nine. | Book an appointment for Wednesday at nine.", day: "Wednesday.", time: "Nine a m."}
  - {book: 6 11:30, open: "Oh wait, I have a meeting then. Can we make it eleven thirty instead? | I'd like an appointment Wednesday at eleven thirty.", day: "Wednesday.", time: "Eleven thirty."}
- about: the soonest there is
  who: Angela Foster, 1990-06-08, 7205550171
  name: Angela Foster
  birthdate: six eight nineteen ninety
  phone: seven two oh, five five five, oh one seven one
  goals:
  - {book: 4 09:30-12:00, open: "What's the soonest you can get me in? | I need the first available appointment.", day: "As soon as possible. | Today.", time: "The earliest you have. | This morning."}
- about: known patient books another
  who: Grace Hopper, 1956-12-09, 3035550103
  name: Grace Hopper
  birthdate: December ninth, nineteen fifty six
  phone: three oh three, five five five, oh one oh three
  goals:
  - {book: 19 10:30, open: "This is Grace Hopper. I need to schedule a follow up for March nineteenth. | I'd like a new appointment on March nineteenth.", day: "The nineteenth. | Tuesday, March nineteenth.", time: "Half past ten. | Ten thirty."}
- about: a busy morning, and a corrected phone number
  who: Luis Ramirez, 1986-12-01, 7205550148
  taken: ["Helen Ward, 1970-01-20, 12 08:00", "Peter Quinn, 1964-04-05, 12 08:30"]
  name: Yeah, it's Luis Ramirez.
  birthdate: December first, eighty six.
  phone: three oh three, sorry, no, seven two oh, five five five, oh one four eight
  goals:
  - {book: 12 08:00-09:30, open: "Hey, I need a physical for work, first thing in the morning on the twelfth if possible. | I want an appointment on March twelfth, early.", day: "Tuesday the twelfth.", time: "As early as you've got. | Nine."}
- about: books, then asks what to bring
  who: Nancy Coleman, 1952-09-27, 3035550166
  name: Nancy Coleman, C O L E M A N.
  birthdate: September twenty seventh, nineteen fifty two.
  phone: Area code three oh three, five five five, oh one six six.
  goals:
  - {book: 5 15:00, open: "Yes, hello, I would like an appointment for tomorrow at three o'clock, please. | An appointment tomorrow at three.", day: "Tomorrow.", time: "Three o'clock."}
  - {ask: "bring|card", open: "Is there anything I need to bring with me? | What should I bring?"}
- about: plain move
  who: Ada Lovelace, 1985-12-10, 3035550101
  name: Ada Lovelace
  birthdate: December tenth, nineteen eighty five
  goals:
  - {move: 8 11:00, from: 7 10:00, open: "Hi, I need to reschedule my appointment. | I want to move my appointment.", day: "Could we do Friday? | Friday.", time: "Eleven. | Eleven in the morning."}
- about: move with both days in the opening
  who: Grace Hopper, 1956-12-09, 3035550103
  name: Hopper, Grace Hopper.
  birthdate: twelve nine fifty six
  goals:
  - {move: 7 15:00, from: 6 15:00, open: "I'm down for Wednesday at three but something's come up, can I switch it to Thursday at the same time? | I need to move my appointment to Thursday at three.", day: "Thursday.", time: "Same time, three o'clock. | Three p m."}
- about: moves one of two
  who: Alan Turing, 1972-06-23, 3035550102
  name: Alan Turing
  birthdate: June twenty third, seventy two
  goals:
  - {move: 11 14:00, from: 8 14:00, open: "This is Alan Turing, I'd like to push my Friday appointment to next week. | I need to reschedule my Friday appointment.", which: "The Friday one. | Friday at two.", day: "Monday the eleventh. | March eleventh.", time: "Two is still good. | Two p m."}
- about: later on the same day
  who: Ada Lovelace, 1985-12-10, 3035550101
  name: It's under Ada Lovelace.
  birthdate: The tenth of December, eighty five.
  goals:
  - {move: 7 13:00-16:30, from: 7 10:00, open: "Is there any way I could come in later on Thursday? I've got the ten o'clock. | I want to change my appointment to Thursday afternoon.", day: "Same day. | Thursday.", time: "Anything after one. | Two o'clock."}
- about: terse cancellation
  who: Grace Hopper, 1956-12-09, 3035550103
  name: Grace Hopper.
  birthdate: December ninth, fifty six.
  goals:
  - {cancel: 6 15:00, open: "Cancel my appointment. | I want to cancel."}
- about: cancels one of two, indirectly
  who: Alan Turing, 1972-06-23, 3035550102
  name: Sure, it's Alan Turing.
  birthdate: six twenty three, nineteen seventy two
  goals:
  - {cancel: 5 09:00, open: "Hi, I'm really sorry, but I'm not going to be able to make it tomorrow morning. | I need to cancel tomorrow's appointment.", which: "Tomorrow's. | The one on Tuesday at nine."}
- about: thinks better of cancelling
  who: Ada Lovelace, 1985-12-10, 3035550101
  name: Ada Lovelace.
  birthdate: December tenth, eighty five.
  goals:
  - {cancel: 7 10:00, regret: y, open: "I think I need to cancel my appointment this week. | Cancel my appointment, please."}
  - {keep: y, open: "You know what, actually, never mind, I'll keep it. | No, don't cancel it."}
- about: cancels for her husband
  who: Walter Jenkins, 1949-03-11, 3035550155
  taken: ["Walter Jenkins, 1949-03-11, 6 11:00"]
  name: His name is Walter Jenkins.
  birthdate: March eleventh, nineteen forty nine.
  goals:
  - {cancel: 6 11:00, open: "I'm calling for my husband, he's feeling much better so he won't be needing his appointment on Wednesday. | I'd like to cancel my husband's appointment."}
- about: forgot the time
  who: Ada Lovelace, 1985-12-10, 3035550101
  name: Ada Lovelace, and my birthday is December tenth, nineteen eighty five.
  birthdate: December tenth, nineteen eighty five.
  goals:
  - {check: 7 10:00, open: "Hi, I know I have something this week but I lost the little card. What time am I supposed to be there? | When is my appointment?"}
- about: checks, then moves
  who: Grace Hopper, 1956-12-09, 3035550103
  name: Grace Hopper
  birthdate: The ninth of December, nineteen fifty six.
  goals:
  - {check: 6 15:00, open: "I'm just calling to confirm my appointment. | Can you tell me when my appointment is?"}
  - {move: 6 09:00-11:30, from: 6 15:00, open: "Oh, that's no good. Can I move it to the morning? | I'd like to reschedule it to Wednesday morning.", day: "Still Wednesday. | Wednesday.", time: "Nine thirty or ten. | Ten a m."}
- about: not in the calendar, so books
  who: Brian Walsh, 1981-02-02, 7205550122
  name: Brian Walsh
  birthdate: February second, nineteen eighty one
  phone: seven two oh, five five five, oh one two two
  goals:
  - {absent: y, open: "Can you check if I have an appointment this week? | I want to check my appointment."}
  - {book: 8 10:00, open: "Huh, I guess I never made it. Can I book one for Friday? | I'd like to make a new appointment.", day: "Friday.", time: "Ten a m."}
- about: hours and parking
  who: Carol Simmons, 1961-08-19, 3035550138
  goals:
  - {ask: '\b(5|five)\b', open: "How late are you guys open today? | What are your hours?"}
  - {ask: "park", open: "And is there somewhere to leave the car? | Where do I park?"}
- about: cost, then books
  who: Tyler Morgan, 2004-05-05, 7205550190
  name: Tyler Morgan
  birthdate: May fifth, two thousand four
  phone: seven two oh, five five five, oh one ninety
  goals:
  - {ask: 'dollar|\$|cost|pay', open: "Hey, so I don't have insurance, how much is it just to see the doctor? | What does a visit cost?"}
  - {book: 6 16:00, open: "Okay, cool, can I come in Wednesday at four? | I want to book an appointment Wednesday at four.", day: "Wednesday.", time: "Four. | Four p m."}
- about: a refill
  who: Frank Russo, 1947-11-06, 3035550112
  goals:
  - {ask: "refill|pharmac", open: "I'm almost out of my blood pressure pills and I need some more. | How do I get a prescription refilled?"}
- about: leaves a message
  who: Linda Chen, 1973-04-22, 3035550183
  name: Linda Chen
  birthdate: April twenty second, seventy three
  phone: three oh three, five five five, oh one eight three
  goals:
  - {message: "form", open: "Could I leave a message for the doctor? | I'd like to leave a message.", note: "Please let her know I dropped off the forms for my employer and I need them signed by Friday."}
- about: wants a person, after hours
  who: George Bennett, 1955-01-28, 3035550145
  now: 2030-03-04T18:30
  name: George Bennett
  birthdate: January twenty eighth, fifty five
  phone: three oh three, five five five, oh one four five
  goals:
  - {message: "bill", open: "I want to talk to a real person. | Then let me leave a message.", note: "I got a bill I don't understand and I want somebody to call me back."}
b:
- about: terse new patient
  who: Carlos Rivera, 1984-07-19, 7205550127
  name: Carlos Rivera
  birthdate: July nineteenth, nineteen eighty four
  phone: seven two oh, five five five, oh one two seven
  goals:
  - {book: 5 11:00, open: "Need to see the doctor. | I need to make an appointment.", day: "Tuesday. | Tomorrow, Tuesday.", time: "Eleven. | Eleven in the morning."}
- about: everything in one sentence
  who: Rachel Adams, 1991-10-02, 3035550159
  name: Rachel Adams
  birthdate: October second, ninety one
  phone: three zero three, five five five, zero one five nine
  goals:
  - {book: 6 13:30, open: "Good morning, my name's Rachel Adams and I was hoping to get the one thirty on Wednesday. | I want to make an appointment for Wednesday at one thirty.", day: "Wednesday. | Wednesday the sixth.", time: "One thirty. | One thirty in the afternoon."}
- about: chatty older caller
  who: Harold Peterson, 1938-06-13, 3035550174
  name: This is Harold Peterson speaking.
  birthdate: Well, that would be June the thirteenth, nineteen thirty eight.
  phone: The house phone is three oh three, five five five, oh one seven four.
  goals:
  - {book: 7 13:00-15:30, open: "Hello there. I've had this cough going on two weeks now and my wife won't let up until I have it looked at. | I'd like to make an appointment with the doctor.", day: "Oh, I suppose Thursday would suit me. | Thursday, please.", time: "After lunch, but not too late, I don't like the traffic. | About two o'clock."}
- about: hesitant
  who: Megan Scott, 2001-01-25, 7205550181
  name: Oh, um, it's Megan Scott.
  birthdate: Uh, January twenty fifth, two thousand one.
  phone: Um, seven two oh, five five five, uh, oh one eight one.
  goals:
  - {book: 8 08:00-11:30, open: "Hi, um, so I think I need to, like, come in and get something checked. | I need an appointment.", day: "Hmm, I guess Friday? | Friday.", time: "Uh, morning's probably better. | In the morning."}
- about: corrects the time in mid-sentence
  who: Paul Edwards, 1969-09-16, 3035550136
  name: The name is Paul Edwards.
  birthdate: nine sixteen sixty nine
  phone: three zero three five five five zero one three six
  goals:
  - {book: 5 16:00, open: "I'd like to book a visit tomorrow at three, or no, make that four. | I'd like an appointment tomorrow at four.", day: "Tomorrow. | Tuesday.", time: "Four o'clock. | Four p m."}
- about: address question in the middle
  who: Olivia Turner, 1987-03-07, 7205550153
  name: Olivia Turner.
  birthdate: March seventh, nineteen eighty seven.
  phone: Best number is seven two oh, five five five, oh one five three.
  goals:
  - {book: 13 10:00, open: "Hi, I just moved here and I'd like to get in with a doctor. | I'd like to make an appointment.", day: "Wednesday of next week. | Wednesday, March thirteenth.", time: "Ten works for me. | Ten a m."}
  - {ask: "street|avenue|road|boulevard|suite|drive", during: birthdate, open: "Sorry, quick question, where are you located exactly? | What's your address?"}
- about: for a child
  who: Noah Campbell, 2021-05-18, 3035550197
  name: It's for my son, Noah Campbell.
  birthdate: His birthday is May eighteenth, twenty twenty one.
  phone: My number's three oh three, five five five, oh one nine seven.
  goals:
  - {book: 5 15:30-16:30, open: "Hello, my little boy has a rash and I'd like to bring him in tomorrow. | I need an appointment for my son tomorrow.", day: "Tomorrow, please. | Tomorrow.", time: "After school, so three thirty or later. | Four o'clock."}
- about: the wanted time is taken
  who: Barbara Hughes, 1960-11-11, 3035550115
  name: Barbara Hughes
  birthdate: November eleventh, sixty
  phone: three oh three, five five five, oh one one five
  goals:
  - {book: 6 13:30-16:30, open: "Is three o'clock on Wednesday available? | I'd like to book Wednesday afternoon.", day: "Wednesday.", time: "Whatever's closest to that. | Three thirty."}
- about: wants a Sunday
  who: Omar Hassan, 1993-08-24, 7205550106
  name: Omar Hassan
  birthdate: twenty fourth of August, nineteen ninety three
  phone: seven two zero, five five five, zero one zero six
  goals:
  - {book: 11 08:00-09:00, open: "I'd like to come in on Sunday if that's possible. | I'd like to make an appointment.", day: "All right, the Monday after, then. | Monday the eleventh.", time: "First thing. | Eight o'clock."}
- about: changes the day at the read-back
  who: Karen Mitchell, 1977-02-14, 3035550168
  name: Karen Mitchell
  birthdate: February fourteenth, nineteen seventy seven
  phone: three oh three, five five five, oh one six eight
  goals:
  - {book: 5 14:00, regret: y, open: "Could you put me down for Tuesday at two? | Book an appointment for Tuesday at two.", day: "Tuesday.", time: "Two p m."}
  - {book: 7 14:00, open: "Hang on, Tuesday's my carpool day. Could we do Thursday instead? | I'd like an appointment Thursday at two.", day: "Thursday.", time: "Two o'clock."}
- about: the soonest there is
  who: Marcus Bell, 1995-04-09, 7205550139
  name: Marcus Bell
  birthdate: four nine nineteen ninety five
  phone: seven two oh, five five five, oh one three nine
  goals:
  - {book: 4 09:30-12:00, open: "When's your next opening? | I need the first available appointment.", day: "Whatever's soonest. | Today.", time: "The sooner the better. | This morning."}
- about: known patient books another
  who: Ada Lovelace, 1985-12-10, 3035550101
  name: Ada Lovelace
  birthdate: December tenth, nineteen eighty five
  phone: three oh three, five five five, oh one oh one
  goals:
  - {book: 21 09:30, open: "Hi, it's Ada Lovelace, I'd like to add a second visit on the twenty first. | I'd like a new appointment on March twenty first.", day: "The twenty first. | Thursday, March twenty first.", time: "Half past nine. | Nine thirty."}
- about: a busy afternoon, and a corrected birth date
  who: Denise Howard, 1971-07-12, 3035550124
  taken: ["Simon Clark, 1980-02-21, 14 16:30", "Joan Fisher, 1959-10-08, 14 16:00"]
  name: Yes, Denise Howard.
  birthdate: June, I mean July twelfth, seventy one.
  phone: three oh three, five five five, oh one two four
  goals:
  - {book: 14 15:00-16:30, open: "I'm due for my annual, and I'd like the end of the day on the fourteenth if you can. | I want an appointment on March fourteenth, late in the day.", day: "Thursday the fourteenth.", time: "The latest you've got. | Three thirty."}
- about: books, then asks about parking
  who: Arthur Lawson, 1950-12-29, 3035550188
  name: Arthur Lawson, L A W S O N.
  birthdate: December twenty ninth, nineteen fifty.
  phone: It's area code three oh three, five five five, oh one eight eight.
  goals:
  - {book: 8 09:00, open: "Good morning, I wish to make an appointment for Friday at nine o'clock. | An appointment Friday at nine.", day: "Friday.", time: "Nine o'clock."}
  - {ask: "park", open: "One more thing, do you have parking there? | Where do I park?"}
- about: plain move
  who: Grace Hopper, 1956-12-09, 3035550103
  name: Grace Hopper
  birthdate: December ninth, nineteen fifty six
  goals:
  - {move: 5 13:00, from: 6 15:00, open: "Hello, I'd like to change my appointment to a different day. | I want to reschedule my appointment.", day: "How about Tuesday? | Tuesday.", time: "One o'clock. | One in the afternoon."}
- about: move with both days in the opening
  who: Ada Lovelace, 1985-12-10, 3035550101
  name: Lovelace, first name Ada.
  birthdate: twelve ten eighty five
  goals:
  - {move: 8 10:00, from: 7 10:00, open: "I have a ten o'clock on Thursday and I got called in to work, could I do Friday at ten instead? | I need to move my appointment to Friday at ten.", day: "Friday.", time: "Ten, like before. | Ten a m."}
- about: moves one of two
  who: Alan Turing, 1972-06-23, 3035550102
  name: Alan Turing
  birthdate: June twenty third, nineteen seventy two
  goals:
  - {move: 6 09:00, from: 5 09:00, open: "Alan Turing here, I need to move tomorrow's appointment back a day. | I need to reschedule my Tuesday appointment.", which: "The one tomorrow. | Tuesday at nine.", day: "Wednesday. | March sixth.", time: "Nine again, if you have it. | Nine a m."}
- about: earlier on the same day
  who: Grace Hopper, 1956-12-09, 3035550103
  name: It should be under Grace Hopper.
  birthdate: The ninth of December, fifty six.
  goals:
  - {move: 6 08:00-11:30, from: 6 15:00, open: "Would you have anything earlier on Wednesday? Right now I'm at three. | I want to change my appointment to Wednesday morning.", day: "The same day. | Wednesday.", time: "Anything before noon. | Ten o'clock."}
- about: terse cancellation
  who: Ada Lovelace, 1985-12-10, 3035550101
  name: Ada Lovelace.
  birthdate: December tenth, eighty five.
  goals:
  - {cancel: 7 10:00, open: "Calling to cancel. | I want to cancel my appointment."}
- about: cancels one of two, indirectly
  who: Alan Turing, 1972-06-23, 3035550102
  name: Yes, this is Alan Turing.
  birthdate: six twenty three seventy two
  goals:
  - {cancel: 8 14:00, open: "Hi, I'll be out of town Friday, so you can give my slot to someone else. | I need to cancel my Friday appointment.", which: "Just Friday's. | The one on Friday at two."}
- about: thinks better of cancelling
  who: Grace Hopper, 1956-12-09, 3035550103
  name: Grace Hopper.
  birthdate: December ninth, fifty six.
  goals:
  - {cancel: 6 15:00, regret: y, open: "I'm afraid I may have to cancel on Wednesday. | Cancel my appointment, please."}
  - {keep: y, open: "Hmm, on second thought, leave it, I'll find a ride. | No, don't cancel it."}
- about: cancels for his mother
  who: Evelyn Parker, 1944-10-23, 3035550155
  taken: ["Evelyn Parker, 1944-10-23, 7 13:30"]
  name: She's Evelyn Parker.
  birthdate: October twenty third, nineteen forty four.
  goals:
  - {cancel: 7 13:30, open: "My mother has an appointment Thursday, but she's staying with my sister this week, so we need to call it off. | I'd like to cancel my mother's appointment."}
- about: forgot the time
  who: Grace Hopper, 1956-12-09, 3035550103
  name: Grace Hopper, born December ninth, nineteen fifty six.
  birthdate: December ninth, nineteen fifty six.
  goals:
  - {check: 6 15:00, open: "I wrote my appointment on the calendar and now I can't read my own writing. Could you look it up? | When is my appointment?"}
- about: checks, then moves
  who: Ada Lovelace, 1985-12-10, 3035550101
  name: Ada Lovelace
  birthdate: The tenth of December, nineteen eighty five.
  goals:
  - {check: 7 10:00, open: "I wanted to double check when I'm coming in. | Can you tell me when my appointment is?"}
  - {move: 7 13:00-16:30, from: 7 10:00, open: "Ah, I was afraid of that. Could you make it the afternoon? | I'd like to reschedule it to Thursday afternoon.", day: "Thursday's fine. | Thursday.", time: "Two or two thirty. | Two p m."}
- about: not in the calendar, so books
  who: Julie Sanders, 1982-06-06, 7205550157
  name: Julie Sanders
  birthdate: June sixth, nineteen eighty two
  phone: seven two oh, five five five, oh one five seven
  goals:
  - {absent: y, open: "Do you have me down for anything this week? | I want to check my appointment."}
  - {book: 7 15:00, open: "Oh, that's odd. Well, let's set one up for Thursday. | I'd like to make a new appointment.", day: "Thursday.", time: "Three p m."}
- about: hours and insurance
  who: Steven Price, 1963-03-15, 3035550132
  goals:
  - {ask: '\b(8|eight)\b', open: "What time do you open up in the morning? | What are your hours?"}
  - {ask: "insur|medicare|plans", open: "And are you folks okay with Medicare? | What insurance do you take?"}
- about: cost, then books
  who: Jasmine Cooper, 2003-09-09, 7205550170
  name: Jasmine Cooper
  birthdate: September ninth, two thousand three
  phone: seven two oh, five five five, oh one seventy
  goals:
  - {ask: 'dollar|\$|cost|pay', open: "Hi, what would a visit run me if I'm paying out of pocket? | What does a visit cost?"}
  - {book: 8 13:00, open: "Okay, that's not bad, do you have Friday at one? | I want to book an appointment Friday at one.", day: "Friday.", time: "One. | One p m."}
- about: results
  who: Ruth Goldman, 1948-08-08, 3035550119
  goals:
  - {ask: "result", open: "I had blood drawn last week and I haven't heard anything back. | How do I get my test results?"}
- about: leaves a message
  who: David Kim, 1976-01-17, 3035550161
  name: David Kim
  birthdate: January seventeenth, seventy six
  phone: three oh three, five five five, oh one six one
  goals:
  - {message: "jacket", open: "Can you pass something along to the front desk for me? | I'd like to leave a message.", note: "I think I left my blue jacket in the waiting room on Friday, please hold on to it for me."}
- about: wants a person, after hours
  who: Martha Ellis, 1957-05-21, 3035550192
  now: 2030-03-04T18:30
  name: Martha Ellis
  birthdate: May twenty first, fifty seven
  phone: three oh three, five five five, oh one nine two
  goals:
  - {message: "referral", open: "Is the receptionist there? I'd rather speak to her. | Then let me leave a message.", note: "The specialist never got my referral and I'd like someone to call me about it."}
