"""Words that can be skipped beside a value without changing it. A word that no list has is unexplained.

No word belongs here that could turn a value down, narrow it or shift it, such as "avoid", "extra" or "late".
"""

# These carry a request. A negation reaches through them, as in "I don't really want to take the ...".
PLAIN = frozenset(
    """a able about absolutely acceptable actually add again ah ahead aim all already alright also
    altogether am amazing an and another any anybody anyhow anyone anything anytime anyway anyways anywhere
    appreciate appreciated approximately are around arrange arranged as ask asked asking assist assistance
    assume at availability available aware awesome basically be because been begin beginning begins being
    believe best better book booked booking bookings both brilliant bring but buy buying by call called can
    care carry cause certain certainly chance change changed check checked checking cheers choice choices
    choose chose come comes coming confirm consider considering continue convenient cool correct could
    course currently date dates day days decide decided definitely depart departing departure desire desired
    details did display do does doing done during eager earliest easiest either else embark embarking enough
    entire er erm even eventually ever every everything exact exactly excellent excited expect expecting
    explore fact fancy fantastic favor favorite favour favourite feel fetch finally find finding finds fine
    first fit fits fix flies follow following for found free from further gee get gets getting gimme give
    given glad go goes going gone gonna good gosh got gotta grab grateful great guess guys had hand handle
    happen happening happens happy has have having he he'd he'll he's head headed heading hear hello help
    helpful helping her here here's hers hey hi him his hit hmm honestly hope hopefully hoping how how's
    howdy however i i'd i'll i'm i've id idea ideal ideally if ill im in include includes including indeed
    info information input intend intending intention interest interested into is it it'd it'll it's its
    itself ive just keen keep keeping kind kinda kindly know learn leave leaves leaving lemme let let's lets
    like liked likely likes list listed listing listings literally little locate located location look
    looked looking looks lot lots love loved lovely loves ma'am made make makes making man many mate matter
    may maybe me mean meant meantime mention mentioned might mind mine mm moment most mostly much must my
    myself name named near nearby necessary need needed needing needs new nice note now number obtain
    obviously of offer offered offering offers oh okay on once one ones only onto ooh oops open option
    options or order ordered ordering our ours ourselves out over particular perfect perhaps personally phew
    pick picked place places plan planned planning plans please pls plus plz point possible possibly prefer
    preferable preferably preference preferred prefers pretty probably proceed provide provided provides
    pull purchase purchasing put quick quickly quite rather ready real really reckon recommend regarding
    remember request requested requesting require required requires reservation reservations reserve
    reserved reserving right roughly run running runs said same say saying says schedule scheduled schedules
    search searching see seeing seek seeking seem seems select send serve set shall she she'd she'll she's
    should show showing simply sir so some somebody someone something sometime somewhere soon sorry sort
    sound sounds specific specifically spot start started starting starts stay staying still such suggest
    suggestion suggestions suit suitable suits super suppose supposed sure take taken takes taking talk tell
    than thank thanks that that'd that'll that's thats the their theirs them then there there's these they
    they'd they'll they're thing things think thinking this those though thought through thru thx time times
    to together told too total totally towards travel traveling travelling travels treat treating trip trips
    try trying type types u ugh uh um umm up upcoming ur urgent urgently us use used using very via view
    visit visiting w wanna want wanted wanting wants was way we we'd we'll we're we've well went were what
    what're what's whatever whats when when's whenever where where's wherever whether which whichever while
    who who's whole whom why will willing wish wishes wishing with within wonder wonderful wondering work
    works would wow ya yay yeah yep yes yet yo you you'd you'll you're you've your yours yourself yup""".split()
)

# People, occasions and feelings, as they come up in small talk. A negation before one of these is about it.
SMALL_TALK = frozenset(
    """adventure afraid ages anniversary apartment apologies apologize appointment appointments attend
    attending aunt awhile baby barking battery beach beautiful big birthday boss bother bothering boyfriend
    break bridal bro brother buddies buddy bunch business calling campus cat celebrate celebrating
    celebration ceremony child children christening client clients colleague colleagues college company
    concert conference convention cousin cousins coworker coworkers craving crazy crying curious dad
    daughter dear delighted desperate desperately doctor dog driving dude dying energy errands event exam
    exams excuse exhausted expo family family's father favorite festival fiance fiancee finals folks friend
    friends fun funeral game games getaway girlfriend gorgeous graduates graduating graduation grandbaby
    grandchildren granddaughter grandfather grandkids grandma grandmother grandpa grandparents grandson
    group haha hiking hobby holiday holidays home honey honeymoon hungry hurry husband important interview
    job journey kid kids kitchen lady laptop laws life live lives living lol lord love luck lucky married
    meet meeting meetings memory mess mom mood mother mouthful mum museum music neighbor neighbour nephew
    news niece nightmare noise noisy nuts office old pal parents partner party patience pen people person
    phone phone's pleasure project question rain raining reason reception relatives relax retirement retreat
    reunion ride road rush sake school sibling sightseeing signal sister skiing sleep sleepy slept snow son
    special spend spending spouse story stressed sunshine surprise sweet team test thirsty thrilled tired
    tour tournament traffic treat trouble uncle university vacation voice wake weather wedding welcome wife
    workshop  years yummy""".split()
)

# Skipping one of these, or a word like it, would change what was asked for.
TELLING = frozenset(
    """not never except without avoid skip omit exclude refuse reject cancelled postponed hate dislike allergic busy
    unavailable occupied away closed full impossible bad wrong worst awkward conflict unless doubt formerly usually
    before after earlier later late early previous following between until beyond over under more less fewer extra
    double twice half every weekly overnight return opposite different""".split()
)
