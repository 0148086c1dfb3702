"""Words that can be skipped beside a value without changing it. A word that no list has is unexplained.

No word belongs here that could turn a value down, narrow it or shift it, such as "avoid", "extra" or "late".
"""

# These carry a request. A negation reaches through them, as in "I don't really want to take the ...".
PLAIN = frozenset(
    """a able about absolutely acceptable actually add again ah ahead aim all already alright also altogether am
    amazing an and another any anybody anyhow anyone anything anytime anyway anyways anywhere appreciate appreciated
    approximately are around arrange arranged as ask asked asking assist assistance assume at availability
    available aware awesome basically be because been begin beginning begins being believe best better book
    booked booking bookings both brilliant bring but buy buying by call called can care carry cause certain
    certainly chance change changed check checked checking cheers choice choices choose chose come comes coming
    confirm consider considering continue convenient cool correct could course currently date dates day days
    decide decided definitely depart departing departure desire desired details did display do does doing done
    during eager earliest easiest either else embark embarking enough entire er erm even eventually ever every
    everything exact exactly excellent excited expect expecting explore fact fancy fantastic favor favorite
    favour favourite feel fetch finally find finding finds fine first fit fits fix flies follow following for
    found free from further gee get gets getting gimme give given glad go goes going gone gonna good got gotta
    grab grateful great guess guys had hand handle happen happening happens happy has have having he he'd he'll
    he's head headed heading hear hello help helpful helping her here here's hers hey hi him his hmm honestly
    hope hopefully hoping how how's howdy however i i'd i'll i'm i've id idea ideal ideally if ill im in include
    includes including indeed info information input intend intending intention interest interested into is it
    it'd it'll it's its itself ive just keen keep keeping kind kinda kindly know learn leave leaves leaving
    lemme let let's lets like liked likely likes list listed listing listings literally little locate located
    location look looked looking looks lot lots love loved lovely loves ma'am made make makes making man many
    mate matter may maybe me mean meant mention mentioned might mind mine mm moment most mostly much must my
    myself name named near nearby necessary need needed needing needs new nice note now number obtain obviously
    of offer offered offering offers oh okay on once one ones only onto ooh open option options or order ordered
    ordering our ours ourselves out over particular perfect perhaps personally pick picked place places plan
    planned planning plans please pls plus plz point possible possibly prefer preferable preferably preference
    preferred prefers pretty probably proceed provide provided provides pull purchase purchasing put quick
    quickly quite rather ready real really reckon recommend regarding remember request requested requesting
    require required requires reservation reservations reserve reserved reserving right roughly run running runs
    said same say saying says schedule scheduled schedules search searching see seeing seek seeking seem seems
    select send serve set shall she she'd she'll she's should show showing simply sir so some somebody someone
    something sometime somewhere soon sorry sort sound sounds specific specifically start started starting
    starts stay staying still such suggest suggestion suggestions suit suitable suits super suppose supposed
    sure take taken takes taking talk tell than thank thanks that that'd that'll that's thats the their theirs
    them then there there's these they they'd they'll they're thing things think thinking this those though
    thought through thru thx time times to together told too total totally towards travel traveling travelling
    travels trip trips try trying type types u uh um umm up upcoming ur urgent urgently us use used using very
    via view visit visiting wanna want wanted wanting wants was way we we'd we'll we're we've well went were
    what what're what's whatever whats when when's whenever where where's wherever whether which whichever while
    who who's whole whom why will willing wish wishes wishing with within wonder wonderful wondering work works
    would wow ya yeah yep yes yet yo you you'd you'll you're you've your yours yourself yup""".split()
)

# People, occasions and feelings, as they come up in small talk. A negation before one of these is about it.
SMALL_TALK = frozenset(
    """afraid anniversary apologies apologize appointment appointments attend attending aunt awhile baby beautiful
    big birthday boss bother bothering boyfriend break bro brother buddies buddy business calling cat celebrate
    celebrating celebration child children christening client clients colleague colleagues company conference
    convention cousin cousins coworker coworkers craving curious dad daughter dear delighted desperate desperately
    dog dude dying event exhausted family father favorite fiance fiancee folks friend friends fun funeral getaway
    girlfriend graduates graduating graduation grandchildren granddaughter grandfather grandkids grandma grandmother
    grandpa grandparents grandson group holiday holidays home honey honeymoon hungry hurry husband important
    interview job journey kid kids lady laws life live lives living lord love lucky married meet meeting meetings
    mom mother mum neighbor neighbour nephew news niece office old pal parents partner party people person pleasure
    question reason relatives relax reunion rush sake school sibling sister sleepy son special spend spending spouse
    surprise sweet team thirsty thrilled tired treat uncle vacation wake wedding welcome wife yummy""".split()
)
