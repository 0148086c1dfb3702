"""The phrases that an answer of yes or no is made of, by what each does to the answer.

Each is a regular expression over words with no apostrophes, in which a pause is " ,". Commas part the entries. A word
in capitals stands for one of the `CLASSES`. Most entries are single words, so that any sentence made of them is known.
"""

from servers.english.harmless import SMALL_TALK

CLASSES = {
    "END": "(?= ,|$)",
    "IT": "(it|that|this|them|that one|this one)",
    "WE": "(i|we)",
    "WE_ARE": "(im|i am|were|we are)",
    "WE_WILL": "(ill|i will|well|we will|id|i would)",
    "IT_IS": "(thats|its|that is|it is|this is)",
    "NOT": "(not|dont|doesnt|didnt|isnt|arent|aint|wasnt|wont|wouldnt|cant|cannot|couldnt|shouldnt|havent|never)",
    "CANNOT": "(cant|cannot|can not|couldnt|could not)",
    "VERY": "(so|very|really|quite|too|entirely|completely|totally|exactly|all|that|(one |a )hundred percent)",
    "SURELY": "((for )?sure|surely|absolutely|definitely|certainly|positively|totally|exactly|indeed|of course)",
    "FINE": "(good|fine|okay|ok|alright|all right|cool)",
    "WRONG": "(wrong|incorrect|false|untrue|inaccurate|mistaken|invalid|erroneous|in correct|a lie)",
    "ORDER": "(book|save|reserve|buy|order|place|submit|send|keep)",
    "THING": (
        "(answer|response|reply|statement|assessment|information|info|details|order|booking|reservation|request|"
        "choice|option|case|assumption|assertion|claim|conclusion|description|summary|understanding|vote|story)"
    ),
    "CHAT": f"({'|'.join(sorted(SMALL_TALK))})",
    # Where a verb comes before its subject, the caller is asking.
    "NO_SUBJECT": "".join(
        f"(?<!{subject} )" for subject in ("that", "it", "this", "you", "we", "answer", "said", "yes", "sure", "ly")
    ),
}

ASSENT = """
    # Yes.
    yes, yeah, yea, yeh, yah, ya, yep, yup, yuh, yeap, yap, ye, yass?, yess?ir(ee)?, y[eu]ppers, aye, y, si, oui,
    uh huh, mhm, mm hmm?, mmhmm, ok, okay, okey, oki, okie, k, kk, o k, ok(ey|ie|ay) dok(ey|ie|e), alright, alrighty,
    aight, righto, roger, copy that, ten four, affirmative(ly)?, affirm(ed)?, amen, bingo, bullseye, ditto, lgtm,
    very well END, ten(?= . four END), (?<=ten . )four,
    # Certainly.
    SURELY, sure thing, obviously, precisely, naturally, undoubtedly, unquestionably, indubitably, indeedy, assuredly,
    def, totes, definite, gladly, with pleasure, you bet(cha)?, by all means, (one |a )hundred per ?cent,
    for certain, (most|very much) so, (just|quite) so END, (without|beyond) (a |any )?(doubt|question),
    (sure|true|fair) enough,
    # It is true.
    right, correct(ly|amundo)?, true, truth(ful)?, accurate(ly)?, valid, facts?, factual(ly)?, exact, precise, legit,
    positive, (right|correct) one,
    (spot|dead|bang|right) on, (right )?on (point|target|the (money|nose|mark|button)), matches,
    checks out, makes sense, must be (true|right|correct|so), IT_IS (it|so|the one|the case|a go|how it is),
    so it is END,
    ((WE|WE_WILL) (do |really )?(think|believe|say|reckon)|^think|^believe|seems|appears) so,
    SURELY (is|does|do|am) END,
    (it|that|i|we) (SURELY )?(is|does|do|did|would|will|am)(?=( please| thanks| thank you)?END),
    you (SURELY )?(are|did) END, you (said|know) it END, you(ve| have)? (got|have|nailed) (it|that|everything),
    nailed it, you hit the nail on the head, (well|nicely) done, (good|great|nice) (job|work|idea|call),
    (just )?what WE (want|need)(ed)?, what WE_ARE (saying|after|looking for),
    the (one|THING) WE (want(ed)?|need|asked for),
    (IT_IS |exactly |just )+what (id like|WE (said|ordered|asked for|meant|would like|had in mind)),
    # It is good.
    good, great, fine, perfect, perfecto, ideal, excellent, wonderful, fantastic, awesome, terrific, outstanding,
    amazing, brilliant, lovely, beautiful, splendid, superb, super, fabulous, marvell?ous, grand, nice, nicely, cool,
    neat, delicious, yummy, flawless, acceptable, satisfactory, suitable, agreeable, the best END, a winner, thumbs up,
    good enough for, works, (will|would|should|thatll|itll|thatd) (work|do( it)?), suits?, (sounds )?like a plan,
    WE_ARE (FINE|happy|satisfied) with, WE_ARE (happy|satisfied|certain), (good|ready) to go,
    (i |we )?(really |do )?(like|love) (IT|the sound of), WE_WILL (like|love) (IT|to END),
    # It is not wrong.
    no (doubt|question)( about (it|that))?, no (objections?|complaints?|arguments?|mistakes|errors), why not END,
    (no|not a) (problems?|prob|worries), (NOT|nothing( is)?|nothings) WRONG, (WE )?(NOT|do not) (disagree|object|deny),
    CANNOT (argue|complain), CANNOT agree more, CANNOT be (better|more (right|correct)),
    # I agree.
    agreed?, agreement, concur, confirm(ed)?, verified, accept(ed)?, approved?, authori[sz]ed?, consent, deal, sold,
    my (approval|permission|consent|blessing), green light, second that, count me in, WE_ARE in END,
    WE_ARE (down|on board|game|all for it),
    # Go ahead.
    (WE_WILL )?take IT, WE (do |really |SURELY )?want IT(?=( please)?END), (lets |can you |could you )?do (IT|so),
    please do END, go (right )?(ahead|for it|on|with IT), (lets )?go END, carry on, proceed, continue,
    make it (so|happen), bring it on
"""

# Assent to an order, but not to a cancellation.
KEEPING = """
    ((can|could|would|will) you (please )?)?ORDER(?= (it|that|this|them|the|my|our|me|please)|END),
    (make|finish|complete|finali[sz]e) (the |my )?(order|IT END), (lock|put) IT (in|through), ring IT up,
    make (the|a|my) (booking|reservation), (keep|leave) (it|that) (as (it )?is|that way|like that),
    no changes?( needed)?, nothing to change, (dont|do not) change (it|anything|a thing)
"""

REFUSAL = """
    no, nope, nah, naw, nay, n, negative, negatory, uh uh, nuh uh, no way, (SURELY )?(WRONG|(a )?no END), disagree,
    no good, bad, mistake, (a )?lie, WE_WILL pass, decline, denied, reject(ed)?, (thanks|thank you) (anyway|though)
"""

NEGATION = "(SURELY (is )?)?NOT, far from, neither, none, nothing, hardly"

DOUBT = """
    maybe, perhaps, possibly, possible, might, may, could(?= be), unsure, uncertain, undecided, unclear, dunno, idk,
    doubt(ful|s)?, depends, almost, nearly, partly, partially, mostly, half, somewhat, (kind|sort) of, kinda, sorta,
    close END, more or less, so so, meh, or, (yes|yeah) and no, yeah right END, who knows, beats me, hard to (say|tell),
    NOT (VERY )*(sure|certain|positive|convinced|confident|clear|decided|ready), (have )?no (idea|clue|opinion),
    NOT (really |quite |even )?(know|remember|recall|decide|tell|say END|say for (sure|certain)), wonder(ing)?,
    (make|making|be) (sure|certain), ((need|have|got|just) to|ill|i will) (confirm|check|think|see|ask),
    let me (confirm|check|think|see|ask)(?! . (yes|yeah|yep)),
    on the fence, not (too )?bad, you(re| are)? sure END, (WE )?CANNOT be (VERY )*(sure|certain),
    (and|with|also|plus|um|uh)$, (okay|ok|right|alright) (so|well|now)$
"""

# A yes with one of these will do for an offer, but not for saving.
LUKEWARM = """
    (guess|suppose|hope)( so)?, probably, likely, could work, just about, close enough, good enough(?! for),
    ^(okay|ok|alright|all right|right|fine)(?=( .)?( then)?( .)? (bye|good ?bye))
"""

CONDITION = """
    but, if, unless, provided, providing, assuming, except, (as|so) long as, only when, though, although, however,
    whether, before (that|you|i|we), wait, hold on, hang on, later, another time, some other time, myself
"""

QUESTION = """
    what(?! about), whats, how(?! about), hows, when, whens, where, wheres, why, who, whos, which, tell me,
    NO_SUBJECT(is|are|was|does|did|will|would|should|isnt|shall) (it|that|this|there|they|the|my|everything|i|we),
    NO_SUBJECT(do|are|did|have|am) (you|i|we), (good|great|excellent) question
"""

# These ask for something, so that a yes after them is none.
REQUEST = """
    (can|could|would|will|may) (you|i|we), (what|how) about, (please|to|me) correct, (have|has|got) to, (to|must) be,
    correct (it|that|this|the|my|me|you)(?! (is|are|was|sounds|works|looks))
"""

HARMLESS = """
    # The frame of a sentence.
    i, im, id, ill, ive, we, were, you, youre, youve, your, u, ur, me, us, my, our, it, its, itll, that, thats, thatll,
    thatd, this, these, those, them, there, theres, here, everything, everythings, all, the, a, an, is, are, am, was,
    be, do, does, did, will, would, should, has, have, got, lets, to, of, for, with, by, on, in, about, and, then, now,
    THING, one, (that|this|the|your) (question|point|part), every (bit|word), from (me|us), (i|you) can, you may(?! be),
    (WE_WILL (like|love)|WE (want|wish)|going|ready) to, WE wanna, gonna, is (the|my) (answer|response|reply),
    # Degree.
    so, very, really, quite, just, pretty, most, much, again, entire(ly)?, complete(ly)?, perfectly, truly, fully,
    clearly, plainly, simply, utterly, decidedly, undeniably, extremely, highly, wholeheartedly, absolute, total, whole,
    as well, too END, also(?= [a-z]), consider IT(?= (done|confirmed|approved|a yes)), speaking, telling,
    overall, always, damn, darn, hell, heck,
    (big|huge|resounding|solid|firm|hard|clear|strong|enthusiastic|emphatic|unequivocal)(?= yes),
    # Who says so.
    (sounds?|seems?|looks?|sounding|looking)( like)?, appears?, feels, (appears|seems|happens|looks|going) to be,
    (WE|WE_WILL) (do |really )?(think|believe|say|know|feel|reckon|vote|mean|meant|said|(must|have to) (say|admit)),
    WE (know|believe|find) IT to be, (WE|WE_WILL) (have|got) to(?= (agree|go with|say)), WE_ARE (saying|telling you),
    (say|answer|respond|go with|choose|pick|thinking)(?= (a )?(yes|true|correct|affirmative)), lets say,
    say(?= (IT|thats|its|youre|you are)), (what|as) you (just )?(said|say|have|read), you (heard|understood|speak),
    as (it is|is|stated|ordered|requested|read), as far as i (know|can tell), to my knowledge, in my opinion,
    you know, actually, honestly, basically, (as a matter of|in) fact, the (fact|truth) is,
    # Politeness and small talk.
    oh, ah, well, um, uh, er, hmm, mm, wow, yay, hey, hi, hello, lol, haha, please, pls, plz, kindly, sir, maam, madam,
    man, dude, bro, buddy, mate, friend, boss, dear, my good (man|sir), thanks, thank, thx, ty, cheers, you too,
    a (lot|bunch|million|ton), many thanks, (your|the) (help|time|assistance|patience), appreciated?,
    for (helping|checking|asking|confirming), been (a |so |very |most )?(great |big )?(help(ful)?|great|wonderful),
    (CANNOT wait|looking forward to)( IT)?, WE_ARE (so |very |really |in a |on )?(excited|CHAT), right (now|away),
    IT_IS (for )?(my|our)( CHAT)+,
    (nice|lovely|great|beautiful) weather( today)?, (i was|i am|im) right,
    (youre|you are|thats|that is) (so |very |too |really )?(kind|helpful)( of you)?, if you (dont|do not|wouldnt) mind,
    if you (please|would) END, sorry( (about|for) (that|the (noise|delay|wait|confusion)))?, ha, anyway, anyhow,
    # A musing that the caller goes on to settle.
    (let me|lets) (see|think) END(?= . (yes|yeah|yep)),
    # Taking leave.
    (WE_ARE|ill be|i will be) (all )?(FINE|done|set), all set, nothing (else|more), all WE (need|want)(ed)?,
    (dont|do not) need anything( else| more)?, at the moment, for (now|today), bye, good ?bye, take care,
    see (you|ya)( soon| later| then)?, have a good one,
    (good|nice|great|lovely|wonderful) (day|morning|afternoon|evening|night|weekend)
"""

# These are sought anywhere in an answer to a question that is not about saving.
SAVING = """
    save, (book|confirm|reserve) (IT|everything|my itinerary)(?=( all| please| now)?END), finali[sz]e, check out END
"""
NOT_SAVING = """
    (NOT|no need)( (want|wanna|need|ready|really|you|it|to))* (save|saving|saved|book|confirm|reserve|do IT|go ahead),
    WRONG, mistake, NOT (right|correct), changed my mind
"""
