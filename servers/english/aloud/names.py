"""Abbreviations, initials, streets, states and Roman numerals."""

import re

from servers.english.letters import takes_a_letter
from servers.english.normalise import BEFORE_OR_AFTER_A_NAME
from servers.english.numbers import digits, in_pairs
from servers.english.numerals import said_numeral
from servers.english.rules import END, START, Match, Rule, after, before, full_stop, one_of, table

_TITLES = table(
    "Mr=mister Mrs=missus Ms=miz Mx=mix Messrs=messers Prof=Professor Rev=Reverend Gen=General Gov=Governor "
    "Sen=Senator Rep=Representative Pres=President Capt=Captain Lt=Lieutenant Col=Colonel Sgt=Sergeant Maj=Major "
    "Hon=Honorable Fr=Father Mt=Mount Ste=Sainte"
)
_ALSO_WORDS = {"Rev", "Gen", "Sen", "Rep", "Col", "Hon", "Maj"}
_AFTER_A_NAME = table(
    "Ave=Avenue Av=Avenue Blvd=Boulevard Rd=Road Ln=Lane Ct=Court Pl=Place Sq=Square Hwy=Highway Pkwy=Parkway "
    "Fwy=Freeway Expy=Expressway Cir=Circle Ter=Terrace Trl=Trail Jr=Junior Sr=Senior Inc=Incorporated Ltd=Limited "
    "Corp=Corporation Bros=Brothers Ctr=Center"
)
_BEFORE_A_NUMBER = table(
    "no=number nos=numbers vol=volume ch=chapter fig=figure p=page pp=pages apt=apartment ste=suite rm=room "
    "rte=route rt=route hwy=highway sec=section tel=telephone flt=flight ca=circa fl=floor ref=reference inv=invoice "
    "opt=option"
)
_ANYWHERE = table(
    "e.g=for_example i.e=that_is vs=versus approx=approximately dept=department intl=international int'l=international "
    "misc=miscellaneous govt=government bldg=building w/o=without n/a=not_applicable c/o=care_of and/or=and_or "
    "attn=attention appt=appointment qty=quantity mgr=manager asst=assistant incl=including excl=excluding"
)
DIRECTIONS = table("N=North S=South E=East W=West NE=Northeast NW=Northwest SE=Southeast SW=Southwest")
STATES = table(
    "AL=Alabama AK=Alaska AZ=Arizona AR=Arkansas CA=California CO=Colorado CT=Connecticut DE=Delaware FL=Florida "
    "GA=Georgia HI=Hawaii ID=Idaho IL=Illinois IN=Indiana IA=Iowa KS=Kansas KY=Kentucky LA=Louisiana ME=Maine "
    "MD=Maryland MA=Massachusetts MI=Michigan MN=Minnesota MS=Mississippi MO=Missouri MT=Montana NE=Nebraska NV=Nevada "
    "NH=New_Hampshire NJ=New_Jersey NM=New_Mexico NY=New_York NC=North_Carolina ND=North_Dakota OH=Ohio OK=Oklahoma "
    "OR=Oregon PA=Pennsylvania RI=Rhode_Island SC=South_Carolina SD=South_Dakota TN=Tennessee TX=Texas UT=Utah "
    "VT=Vermont VA=Virginia WA=Washington WV=West_Virginia WI=Wisconsin WY=Wyoming DC=D_C"
)
_STATES_IN_THE_PRESS = table(
    "Ala=AL Ariz=AZ Ark=AR Calif=CA Colo=CO Conn=CT Fla=FL Ga=GA Ill=IL Ind=IN Kan=KS Ky=KY Md=MD Mass=MA Mich=MI "
    "Minn=MN Neb=NE Nev=NV Okla=OK Ore=OR Pa=PA Tenn=TN Tex=TX Va=VA Vt=VT Wash=WA Wis=WI Wyo=WY"
)
STREET = r"(?:St|Dr|Street|Drive|Avenue|Boulevard|Road|Lane|Court|Place|Square|Highway|Parkway|Way|Circle|Terrace)\b"
NAME = r"(?:(?:St|Mt|Ft|Dr)\.|(?:Mc|O')?[A-Z][a-z]{1,20}(?:'s)?|\d{1,3}(?:st|nd|rd|th))"
_TOWN = re.compile(r"[A-Z][a-z]+,? $")
_OPENER = re.compile(r"(?:^|(?<!\b[A-Z])(?<!\b[SDMF][tr])[.?!] )[A-Z][a-z]+ $")
NAME_BEFORE = re.compile(rf"\b(?!(?:North|South|East|West|The|And|To|From|With|In|At|Of|On) ){NAME} $")


def _saint_or_street(match: Match) -> str:
    """Say "St" or "Dr" as a title before a name, as in "Ask Dr. Lee", and else as the end of a street's name."""
    title, street = BEFORE_OR_AFTER_A_NAME[match[1].lower()]
    name_follows = re.match(rf" ?(?!{one_of(DIRECTIONS)}\b|Apt|Suite|Ste\b)[A-Z]", after(match))
    name_precedes = NAME_BEFORE.search(before(match))
    if name_follows and not (name_precedes and full_stop(match)):
        is_numbered = re.search(rf"(?:\d(?: {NAME}){{1,3}}|\d[a-z]{{2}}) $", before(match))
        if not is_numbered and (not name_precedes or match[1] == "Dr" or _OPENER.search(before(match))):
            return title + " "
    elif not name_precedes and match[1] == "Dr":
        return title + full_stop(match)
    return street.title() + full_stop(match)


def _state_in_the_press(match: Match) -> str:
    return STATES[_STATES_IN_THE_PRESS[match[1]]] + full_stop(match) if _TOWN.search(before(match)) else match[0]


def _state(match: Match) -> str:
    if not _TOWN.search(before(match)):
        return match[0]
    if match[2]:
        return f"{STATES[match[1]]} {digits(match[2])}"
    return match[0] if match[1] in ("OK", "ID", "HI") else STATES[match[1]]


def _initial(match: Match) -> str:
    """Drop the dot of an initial, as in "J. Smith", and keep that of "Plan B. Then"."""
    previous = "".join(before(match).split()[-1:])
    is_label = takes_a_letter(previous) or (previous.islower() and takes_a_letter(previous.rstrip(",")))
    ends = full_stop(match) or is_label or (match[1] == "I" and previous.isalpha() and previous.islower())
    is_lone_a = match[1] == "A" and not re.search(r"\w $", before(match)) and not re.match(r" ?[A-Z]\b", after(match))
    return match[0] if ends else match[1] + ("," if is_lone_a else " ")


def _numeral(match: Match) -> str:
    previous = re.search(r"([A-Za-z]+) $", before(match))
    return (previous and said_numeral(previous[1], match[0], after(match))) or match[0]


def _out_of_capitals(match: Match) -> str:
    return " ".join(word if word in DIRECTIONS else word.capitalize() for word in match[0].split())


_ENDINGS_IN_CAPITALS = "ST|DR|AVE|BLVD|RD|LN|CT|PL|SQ|HWY|PKWY|CIR|TER|TRL"

# Before numbers, which are said otherwise after "suite" or before a street.
LABELS: list[Rule] = [
    (r"\b(Apt|Ste|Rm|Rte|Hwy|Flt)(?:\. ?| )(?=#?\d)", lambda m: _BEFORE_A_NUMBER[m[1].lower()] + " "),
    # The other rules know a street by its small letters, which a postal address lacks.
    (rf"{START}\d{{1,5}}(?: [A-Z\d][A-Z\d']{{0,20}}\.?){{1,4}} (?:{_ENDINGS_IN_CAPITALS})\b", _out_of_capitals),
]

NAMES: list[Rule] = [
    (
        rf"\b({one_of(_TITLES)})\b(\.?)(?= ?[A-Z])",
        lambda m: m[0] if m[1] in _ALSO_WORDS and not m[2] else _TITLES[m[1]] + " ",
    ),
    (rf"\b((?i:{one_of(_BEFORE_A_NUMBER)}))\. ?(?=\d)", lambda m: _BEFORE_A_NUMBER[m[1].lower()] + " "),
    (rf"(?<![\w/.])(?![A-Z]{{2}})((?i:{one_of(_ANYWHERE)}))(?![\w/])\.?", lambda m: _ANYWHERE[m[1].lower()] + " "),
    (r"\b(?:etc|et al)\b\.?", lambda m: ("et cetera" if m[0][2] == "c" else "and others") + full_stop(m, True)),
    (r"(?<= )'n'?(?= )", "and"),
    (r"\bw/ ?(?=\w)", "with "),
    (r"(?<=[a-z] )v\.(?= [A-Z])", "versus"),
    (r"(?<=\d[a-z]{2} )[Ff]lr?\b\.?", lambda m: "floor" + full_stop(m)),
    # A phone number is in words by now.
    (rf"\b(Tel|Ph)\b\.?(?=:| \(?\d| (?:plus|{'|'.join(digits('0123456789').split())})\b)", "telephone"),
    (r"(?<!\d )\b([Mm]ax|[Mm]in)\.(?= [a-z\d])", r"\1imum"),
    (r"\bPh\.D\b\.?", lambda m: "P H D" + full_stop(m)),
    (r"(?<=[a-z&] )Co\.", lambda m: "Company" + full_stop(m)),
    (rf"\b({one_of(_AFTER_A_NAME)})\b(?! Maria)\.?", lambda m: _AFTER_A_NAME[m[1]] + full_stop(m)),
    (
        rf"(?:(?<=\d )|(?<=\b(?:on|at|of) )|(?<=to )|(?<=\band )|(?<=[Bb]etween )|(?<=[Ff]rom )|^)"
        rf"({one_of(DIRECTIONS)})\.? (?=(?:{NAME} ){{1,3}}{STREET})",
        lambda m: DIRECTIONS[m[1]] + " ",
    ),
    (
        rf"{START}([1-9]\d{{2,3}})(?=[A-Z]? (?:{NAME} ){{1,5}}{STREET})([A-Z]?)",
        lambda m: f"{in_pairs(int(m[1]))} {m[2]}",
    ),
    (r"\bDR\.(?= [A-Z])", "DOCTOR"),
    (r"\b(St|Dr)\b\.?", _saint_or_street),
    (
        rf"(?:(?<=[a-z], )|(?<=[a-z] )(?=.. \d{{5}}))({one_of(STATES)})\b"
        rf"(?:,? (\d{{5}}){END}|(?![\w'/&-]| [A-Z\d]|, [A-Z]{{2}}))",
        _state,
    ),
    (rf"(?<=[a-z], )({one_of(_STATES_IN_THE_PRESS)})\.", _state_in_the_press),
    (r"(?<= )[IVXLC]{1,8}\b(?![&/+#-]|'[^s]|\.[A-Z]| [B-HJ-Z]\b)", _numeral),
    (r"(?<![\w.])(?:[A-Z]\.){1,8}[A-Z]\b\.?", lambda m: " ".join(m[0].replace(".", "")) + full_stop(m)),
    (r"(?<![\w'&°/])([A-Z])\.(?= ?[A-Za-z])", _initial),
    (r"\b([A-Z]{1,2})&([A-Z])\b", lambda m: f"{' '.join(m[1])} and {m[2]}"),
    (r"\b([CF])#", r"\1 sharp"),
]
