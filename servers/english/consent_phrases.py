"""The phrases that an answer of yes or no is made of, by what each does to the answer.

Each is a regular expression over words with no apostrophes, in which a pause is " ,". Commas part the entries. A word
in capitals stands for one of the `CLASSES`. Most entries are single words, so that any sentence made of them is known.
"""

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
    "SURELY": "(absolutely|definitely|certainly|surely|positively|totally|exactly|indeed|of course|for sure|obviously)",
    "FINE": "(good|fine|okay|ok|alright|all right|cool)",
    "WRONG": "(wrong|incorrect|false|untrue|inaccurate|mistaken|invalid|erroneous)",
    "ORDER": "(book|save|reserve|buy|order|place|submit|send|keep)",
    "THING": (
        "(answer|response|reply|statement|assessment|information|info|details|order|booking|reservation|request|"
        "choice|option|idea|thing|one|point|question|case|assumption|vote)"
    ),
    # Where a verb comes before its subject, the caller is asking.
    "NO_SUBJECT": "".join(
        f"(?<!{subject} )" for subject in ("that", "it", "this", "you", "we", "answer", "said", "yes", "sure", "ly")
    ),
}

ASSENT = """
    yes, yeah, yea, yeh, yah, ya, yep, yup, yeap, yap, ye, yas, yess?ir(ee)?, y[eu]ppers, aye, y, si, oui, uh huh, mhm,
    mm hmm?, mmhmm, ok, okay, okey, oki, okie, k, kk, o k, ok(ey|ie|ay) dok(ey|ie|e), alright, alrighty, aight, righto,
    roger, copy that, ten four, affirmative, affirmed, affirm, amen, bingo, bullseye, ditto, sure, sure thing, SURELY,
    precisely, naturally, undoubtedly, unquestionably, indubitably, indeedy, assuredly, def, right, correct, correctly,
    correctamundo, true, truth, accurate, valid, facts?, factual, exact, legit, positive, good, great, fine, perfect,
    perfecto, ideal, excellent, wonderful, fantastic, awesome, terrific, outstanding, amazing, brilliant, lovely,
    beautiful, splendid, superb, super, fabulous, marvell?ous, grand, nice, cool, neat, delicious, yummy, acceptable,
    satisfactory, suitable, agreeable, (spot|dead|bang|right) on, on (the money|point), agreed?, (in )?agreement,
    concur, confirm(ed)?, accept(ed)?, approved?, consent, (its a |thats a )?deal, sold, you bet(cha)?, by all means,
    thumbs up, (one |a )hundred (percent|per cent), (as a matter of|in) fact, (most|very much) so, for certain,
    without (a |any )?(doubt|question), beyond (a |any )?doubt, no (doubt|question)( about (it|that))?,
    no (objections?|complaints?|arguments?|mistakes|errors), (no|not a) (problems?|prob|worries), why not END,
    (NOT|nothing( is)?|nothings) WRONG, (WE )?(NOT|do not) disagree, CANNOT (argue|disagree|complain),
    CANNOT agree more, CANNOT be (better|more (right|correct)), you(ve| have)? (got|have|nailed) (it|that), nailed it,
    (well|nicely) done, you hit the nail on the head, checks out, makes sense, works,
    (will|would|should|thatll|itll|thatd) work, (will|would|should|thatll|itll) do( it)?, suits?, (sounds )?like a plan,
    IT_IS (it|so|the one|the case|a go),
    (it|that|you|i|we) (sure |SURELY )?(is|are|does|do|did|would|will|am)(?=( please| thanks| thank you)?END),
    ((WE|WE_WILL) (do |really )?(think|believe|say|reckon)|seems|appears) so, you (said|know) it END, so it is END,
    (sure|SURELY) (is|does|do|am) END, second that, WE_ARE (down|on board|game|all for it), lgtm, definite, yessum,
    WE_ARE (FINE|happy|satisfied) with, WE_ARE (happy|satisfied|certain), (good|ready) to go,
    (i |we )?(really |do )?(like|love) (IT|the sound of), WE_WILL (like|love) (IT|to END), (WE_WILL )?take IT,
    the one WE want(ed)?, the best END, a winner, nicely, perfectly END,
    WE (do |really |SURELY )?want IT(?=( please)?END), (just )?what WE (want(ed)?|need(ed)?),
    IT_IS (just |exactly )?what WE (said|ordered|asked for|meant|would like), (lets |can you |could you )?do (IT|so),
    please do END, go (right )?(ahead|for it|on|with IT), (lets )?go END, carry on, proceed, continue,
    make it (so|happen), bring it on, count me in, WE_ARE in END
"""

# Assent to an order, but not to a cancellation.
KEEPING = """
    ((can|could|would|will) you (please )?)?ORDER(?= (it|that|this|them|the|my|our|me|please)|END),
    (lock|put) IT (in|through), ring IT up, make (the|a|my) (booking|reservation),
    (keep|leave) (it|that) (as (it )?is|that way|like that), no changes?( needed)?, nothing to change,
    (dont|do not) change (it|anything|a thing)
"""

REFUSAL = """
    no, nope, nah, naw, nay, n, negative, negatory, uh uh, nuh uh, no way, (SURELY )?(WRONG|(a )?no END), disagree,
    no good, bad, mistake, (a )?lie, WE_WILL pass, decline, denied, reject(ed)?
"""

NEGATION = "(SURELY (is )?)?NOT, far from, neither, none, nothing, hardly"

DOUBT = """
    maybe, perhaps, possibly, possible, might, may, could(?= be), unsure, uncertain, undecided, unclear, dunno, idk,
    doubt(ful|s)?, depends, almost, nearly, partly, partially, mostly, half, somewhat, (kind|sort) of, kinda, sorta,
    close END, more or less, so so, meh, or, (yes|yeah) and no, yeah right END, who knows, beats me, hard to (say|tell),
    NOT (VERY )*(sure|certain|positive|convinced|confident|clear|decided|ready), (have )?no (idea|clue|opinion),
    NOT (really |quite |even )?(know|remember|recall|decide|tell|say END|say for (sure|certain)), wonder(ing)?,
    (make|making|be) (sure|certain), (let me|(need|have|got|just) to|ill|i will) (confirm|check|think|see|ask),
    on the fence, not (too )?bad, you(re| are)? sure END, (WE )?CANNOT be (VERY )*(sure|certain),
    (and|with|also|plus|um|uh)$, (okay|ok|right|alright) (so|well|now)$
"""

# A yes with one of these will do for an offer, but not for saving.
LUKEWARM = "(guess|suppose|hope)( so)?, probably, likely, could work, just about, (good|close) enough"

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
    (can|could|would|will|may) (you|i|we), (what|how) about, please correct,
    correct (it|that|this|the|my|me)(?! (is|was|sounds|works|looks|THING))
"""

HARMLESS = """
    i, im, id, ill, ive, we, were, you, youre, youve, your, u, ur, me, us, my, our, it, its, itll, that, thats, thatll,
    thatd, this, these, those, them, there, theres, here, everything, everythings, all, the, a, an, THING, is, are, am,
    was, be, do, does, did, will, would, should, must, has, have, got, lets, to, of, for, with, by, on, in, about,
    at all, and, then, now, so, very, really, quite, just, pretty, most, entirely, completely, perfectly, truly, fully,
    clearly, actually, honestly, basically, damn, darn, hell, heck, much, again, sounds?( like)?, seems?( like)?,
    looks?( like)?, appears?, feels,
    (WE|WE_WILL) (do |really )?(think|believe|say|know|feel|reckon|vote|mean|meant|said|(must|have to) (say|admit)),
    (i|you) can, (WE_WILL (like|love)|WE (want|wish)|going|ready) to, WE wanna, gonna,
    (what|as) you (just )?(said|say|have|read), you (heard|understood), as far as i (know|can tell), oh, ah, well, um,
    uh, er, hmm, mm, wow, yay, hey, hi, hello, lol, haha, please, pls, plz, kindly, sir, maam, madam, man, dude, bro,
    buddy, mate, friend, boss, dear, thanks, thank, thx, ty, cheers, you too,
    (a lot|a bunch|a million|a ton|many thanks), (for )?(all )?(your|the) (help|time|assistance|patience),
    for (helping|checking|asking|confirming), appreciated?,
    (youve|you have) been (a |so |very |most )?(great|big)? ?help(ful)?, (CANNOT wait|looking forward to)( IT)?,
    WE_ARE (so |very |really )?(excited|thirsty|hungry), right (now|away), WE_ARE (all )?(FINE|done|set), all set,
    nothing (else|more), sounding, at the moment, all WE (need|want)(ed)?, bye, good ?bye, take care,
    see (you|ya)( soon| later| then)?,
    (have a )?(good|nice|great|lovely|wonderful) (day|morning|afternoon|evening|night|weekend), have a good one,
    for (now|today), from (me|us), (big|resounding|solid|firm|clear|strong|enthusiastic|emphatic)(?= yes),
    (say|saying|answer|respond|go with|choose|pick)(?= (a )?(yes|true|correct|affirmative)), absolute, total, complete,
    extremely, highly, wholeheartedly, overall, always, as (stated|ordered|requested|read), (has|have) to be,
    (to|on) my (knowledge|end), in my opinion, (im|i am) (saying|telling you)
"""

# These are sought anywhere in an answer to a question that is not about saving.
SAVING = """
    save, (book|confirm|reserve) (IT|everything|my itinerary)(?=( all| please| now)?END), finali[sz]e, check out END
"""
NOT_SAVING = """
    (NOT|no need)( (want|wanna|need|ready|really|you|it|to))* (save|saving|saved|book|confirm|reserve|do IT|go ahead),
    WRONG, mistake, NOT (right|correct), changed my mind
"""
