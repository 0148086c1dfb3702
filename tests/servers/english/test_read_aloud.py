import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from servers.english.lexicon.dictionary import pronounce
from servers.english.normalise import spoken_form
from servers.english.wordings import respellings
from servers.synthesizer.phrasing import dictionary_word, sentences, tokens_by_word

# Written, then said. A bar divides sentences.
READINGS = [
    line.split(" => ")
    for line in """
In 1999, the 1980s and the '90s => In nineteen ninety nine, the nineteen eighties and the nineties.
1914–1918 and 2019-20 => nineteen fourteen to nineteen eighteen and twenty nineteen to twenty.
1234 people came in 1066 => one thousand two hundred thirty four people came in ten sixty six.
pp. 10-20, or 5-10% => pages ten to twenty, or five to ten percent.
500-1000 people => five hundred to one thousand people.
10 - 5 = 5 => ten minus five equals five.
.75 or −3.2°C => zero point seven five or minus three point two degrees Celsius.
1½ or ⅔ of it on 3/4 => one and a half or two thirds of it on March fourth.
4.5/5 stars, 24/7 => four point five out of five stars, twenty four seven.
the 1,000th of 2,000,000,000,001 => the one thousandth of two trillion one.
a 5 km walk is 1 mi at 60 mph => a five kilometer walk is one mile at sixty miles per hour.
12oz latte in 20 m² => twelve ounce latte in twenty square meters.
$1.5M or £2 billion => one point five million dollars or two billion pounds.
$10-$20/night => ten to twenty dollars per night.
€1.000,50 or €3,50 => one thousand euros and fifty cents or three euros and fifty cents.
0900 hrs, or at 1130 hours => nine A M, or at eleven thirty A M.
It took 1500 hours => It took one thousand five hundred hours.
12,50 € or ¥500 => twelve euros and fifty cents or five hundred yen.
a $5 bill and -$1 => a five dollar bill and minus one dollar.
Mon-Fri 9am-5pm EST => Monday to Friday nine A M to five P M E S T.
at 12:00 or 00:15 => at twelve o'clock or twelve fifteen A M.
At 5 p.m. Monday. By 6 p.m. Bob left. => At five P M Monday. | By six P M. | Bob left.
Tue, 5 Mar 2024 => Tuesday, the fifth of March twenty twenty four.
05-Mar-2024 or 3-9 May => the fifth of March twenty twenty four or the third to the ninth of May.
2024-03-05T14:30:00Z => March fifth twenty twenty four at two thirty P M U T C.
3rd - 5th of May, March 30-April 2 => the third to the fifth of May, March thirtieth to April second.
at ten A M. First, Gate B. Second, K, four, C. Bye => at ten A M. | First, Gate B. | Second, K, four, C. | Bye.
Order 100 for order number 205 => Order one hundred for order number two zero five.
1500-2000 people => one thousand five hundred to two thousand people.
ASK DR. LEE NOW. Go to H.1302 => Ask Doctor Lee Now. | Go to H thirteen oh two.
the Sun 109 => the Sun one hundred nine.
(303) 555-0199 ext. 204 => three zero three, five five five, zero one nine nine extension two zero four.
+44 20 7946 0958 => plus four four, two zero, seven nine four six, zero nine five eight.
Boulder, CO 80302 => Boulder, Colorado eight zero three zero two.
Portland, OR or Salem, Mass. Yes, OK. => Portland, Oregon or Salem, Massachusetts. | Yes, okay.
UA 1234 or flight 905 at gate A12 => U A twelve thirty four or flight nine oh five at gate A twelve.
X7K9Q2 or code BAKERS => X seven K nine Q two or code B A K E R S.
Chapter IV, Henry VIII and World War II => Chapter four, Henry the eighth and World War two.
the part I like, an IV, Malcolm X => the part I like, an I V, Malcolm X.
Dr. Lee is at 221A Baker St. He is. => doctor Lee is at two twenty one A Baker Street. | He is.
Ask Dr. Lee of Elm Dr. in St. Louis => Ask doctor Lee of Elm Drive in saint Louis.
12 N. Main Ave. NW, Apt. 4B => twelve North Main Avenue Northwest, apartment four B.
J. K. Rowling of the U.S. Army left the U.S. Then => J K Rowling of the U S Army left the U S. | Then.
So do I. Bob chose Plan B. It works. => So do I. | Bob chose Plan B. | It works.
Acme Inc. sells e.g. No. 5 etc. Cats too => Acme Incorporated sells for example number five et cetera. | Cats too.
See https://www.example.com/a-z. => See W W W dot example dot com slash a dash Z.
jo.doe@example.co.uk => jo dot doe at example dot co dot U K.
v2.1.3 in C# => version two point one point three in C sharp.
The US told us of NASA's CPUs and the FBI's IT => The U S told us of Nasa's C P U's and the F B I's I T.
DO NOT TELL US IT IS THE FBI! => Do Not Tell Us It Is The F B I!
from DEN to SEA is NOT far => from D E N to S E A is Not far.
A cat took vitamin A. A is for apple. => a cat took vitamin A. | A is for apple.
Building A Better PostgreSQL for IoT => Building a Better Postgre S Q L for I O T.
McDonald's iPhone, O'Brien's pdf => Mcdonald's I Phone, O'Brien's P D F.
José Müller, Łukasz, Zoë, Æsop, Иван => Jose Muller, Lukasz, Zoe, Aesop, Ivan.
“Stop!” he said—‘it’s fine’… really => Stop, he said, it's fine, really.
at St. John St. Clerkenwell => at saint John Street Clerkenwell.
100 W. St. Clair Ave., 3rd Fl. => one hundred West saint Clair Avenue, third floor.
145 W 34TH ST NW => one forty five West thirty fourth Street Northwest.
Take Avenue N to Lake Ave N => Take Avenue N to Lake Avenue North.
I-95 N or I-405 SB => Interstate ninety five North or Interstate four oh five Southbound.
Go to 214-05 82nd Avenue => Go to two fourteen, oh five, eighty second Avenue.
Number 84-57 is near 84-61 => Number eighty four, fifty seven is near eighty four, sixty one.
At 14-18 Main Street they won 84-49 => At fourteen to eighteen Main Street they won eighty four to forty nine.
Pick a number 1-20 => Pick a number one to twenty.
From 12/3 Mill Lane to 723-B Main Street => From twelve slash three Mill Lane to seven twenty three B Main Street.
It is at 6729 1/2 Main Street => It is at six thousand seven hundred twenty nine and a half Main Street.
US-101 S, SR-520 E and I-35E => U S one oh one South, State Route five twenty East and Interstate thirty five E.
Take Rte. 9 W for 2 mi to Hwy 1 N. Then stop => Take route nine West for two miles to highway one North. | Then stop.
Call ext. 12 or Extn: 3021 => Call extension twelve or extension three zero two one.
555-0110x23, exts. 4-6 => five five five, zero one one zero extension twenty three, extensions four to six.
Attn: Bo, Acct. #4471 => attention, Bo, account four four seven one.
5 ft 11 in, or 18 in wide => five feet eleven inches, or eighteen inches wide.
a 27 in monitor, a 15" laptop => a twenty seven inch monitor, a fifteen inch laptop.
12x8x4in and a 3/4 in bolt => twelve by eight by four inches and a three quarters inch bolt.
10' x 12' at $30/sq ft => ten feet by twelve feet at thirty dollars per square foot.
for 4 in the bar, a 1 in 10 chance => for four in the bar, a one in ten chance.
2 in high season, 9 in by noon => two in high season, nine in by noon.
"Take 5" is on => Take five is on.
2 L of oil, 60 W, in seat 12L => two liters of oil, sixty watts, in seat twelve L.
1,00,000 rupees or Rs. 2,50,000/- => one lakh rupees or two lakh fifty thousand rupees.
₹3.2 crore for 1,25,00,000 people => three point two crore rupees for one crore twenty five lakh people.
12.50 EUR or GBP 7.01 => twelve euros and fifty cents or seven pounds and one penny.
1.299,00 EUR or 0,50 €/kg => one thousand two hundred ninety nine euros or fifty cents per kilogram.
CHF 1'250.50 => one thousand two hundred fifty Swiss francs and fifty centimes.
1 200 SEK or $5 CAD => one thousand two hundred Swedish kronor or five Canadian dollars.
Room 12 100 EUR => Room twelve one hundred euros.
10-15 EUR or 2.5 million EUR => ten to fifteen euros or two point five million euros.
$1.50-$2.00 => one dollar and fifty cents to two dollars.
NB I-75 to County Rd. 12 W => Northbound Interstate seventy five to County Road twelve West.
Ph. 555-0166, opt. 2 => telephone five five five, zero one six six, option two.
Max. size 18 cu ft, Ste. 210 => Maximum size eighteen cubic feet, suite two ten.
go\0on 👍🏽 👨‍👩‍👧 🫨 soft\xadly => go on softly.
""".strip().splitlines()
]
PIECES = sorted({piece for written, _ in READINGS for piece in written.split()})
TEXTS = st.text() | st.text("0123456789:/.,-$' AIMSt") | st.lists(st.sampled_from(PIECES), max_size=8).map(" ".join)


def said(text, *pronounced):
    return " | ".join(" ".join(phrases) for phrases in sentences(text, pronounced))


@pytest.mark.parametrize(("written", "expected"), READINGS)
def test_text_is_said_as_a_reader_says_it(written, expected):
    assert said(written) == expected


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("12 st john st please", "twelve saint john street please"),
        ("st louis to st paul", "saint louis to saint paul"),
        ("main st and 5th st", "main street and fifth street"),
        ("1,00,000 rupees", "one hundred thousand rupees"),
    ],
)
def test_a_callers_typed_words_have_the_same_streets_and_amounts(typed, expected):
    assert spoken_form(typed) == expected


def test_a_blank_line_ends_a_sentence_and_a_line_break_does_not():
    assert said("The Fox\r\n\r\nOnce upon\r\na time") == "The Fox. | Once upon a time."


def test_a_word_with_its_own_pronunciation_is_not_spelled():
    assert said("SQL at DebConf", "sql", "debconf") == "Sql at Debconf."


def test_the_dictionary_tells_the_letter_from_the_article():
    words = [dictionary_word(token) for token in said("A plan A").split()]
    known = pronounce(words, {})
    assert [known[word][0] for word in words[::2]] == [("AH",), ("EY",)]


def test_a_book_narrates_numerals_and_initials():
    printed = [own[0] for own in respellings("Henry VIII met the FBI.".split())]
    assert tokens_by_word(" ".join(printed)) == [["Henry"], ["the", "eighth"], ["met"], ["the"], ["F", "B", "I."]]


@pytest.mark.parametrize("piece", ["1", "A.", "a@", "St "])
def test_ten_thousand_characters_are_all_said(piece):
    count = 10_000 // len(piece)
    assert len(said(piece * count).split()) >= count


def test_empty_text_and_emoji_say_nothing():
    assert sentences("") == sentences("😀" * 10_000) == []


@given(TEXTS)
def test_any_text_becomes_speakable_tokens(text):
    for token in said(text).replace("|", "").split() + [token for own in tokens_by_word(text) for token in own]:
        assert re.fullmatch(r"[A-Za-z]+('[A-Za-z]+)*[,.?!]?", token)
        assert not re.search("[A-Z]{2}", token)


@given(TEXTS)
def test_a_sentence_normalised_again_has_the_same_words(text):
    for phrases in sentences(text):
        assert said(" ".join(phrases)).lower() == " ".join(phrases).lower()
