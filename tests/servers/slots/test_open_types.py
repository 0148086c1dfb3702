"""What each open type makes of an answer, a correction and keys. The sentences are model-written."""

from datetime import datetime

import pytest

from servers.english import repairs
from servers.english.normalise import spoken_words
from servers.slots import finding
from servers.slots.base import SpokenValue
from servers.slots.birthdate import Birthdate
from servers.slots.choosing import combine
from servers.slots.code import Code
from servers.slots.email import Email
from servers.slots.message import Message
from servers.slots.name import Name
from servers.slots.phone import Phone

NOW = datetime(2030, 5, 14, 10, 40)
NAME, PHONE, BORN, EMAIL, MESSAGE = Name(), Phone(), Birthdate(), Email(), Message()
CODE = Code().narrowed(["@@-####", "INV###"])


def resolved(kind, text, caller=None):
    found = kind.resolution(SpokenValue(text.split(), NOW, caller=caller))
    return found.get("value") or found.get("choices") or found["problem"]


@pytest.mark.parametrize(
    ("kind", "answer", "value"),
    [
        (NAME, "um it's will young thanks", "Will Young"),
        (NAME, "Dr. Anna van der Berg", "Anna van der Berg"),
        (NAME, "José O'Neil-McDonald", "José O'Neil-McDonald"),
        (NAME, "John F. Kennedy", "John F Kennedy"),
        (NAME, "Joan Smith, that's S-M-Y-T-H-E", "Joan Smythe"),
        (NAME, "Joan-Smith-SM-Y-T-H-E.", "Joan Smythe"),
        (NAME, "Joan, J O A N, Smith, S M Y T H E", "Joan Smythe"),
        (NAME, "b as in boy, a, r, double e t", "Bareet"),
        (NAME, "sierra mike india tango hotel", "Smith"),
        (NAME, "o apostrophe b r i e n", "O'Brien"),
        (NAME, "a d a l o v e l a c e", "Ada Lovelace"),
        (NAME, "ro BER t FI sh e r", "Robert Fisher"),
        (NAME, "r o b e r t s o n", "Robertson"),
        (NAME, "Ann with an e, Hathaway", "Anne Hathaway"),
        (NAME, "Tom Baker I want a table", "Tom Baker"),
        (NAME, "book a table", None),
        (NAME, "what is the largest lake in Africa", None),
        (PHONE, "you can get me on (303) 555-0199", "+13035550199"),
        (PHONE, "three oh three triple five oh one ninety nine", "+13035550199"),
        (PHONE, "one eight hundred five five five twelve hundred", "+18005551200"),
        (PHONE, "plus four four two oh seven nine four six oh nine five eight", "+442079460958"),
        (PHONE, "555 0199", "5550199"),
        (PHONE, "07700 900123", "07700900123"),
        (Phone().narrowed(["gb"]), "07700 900123", "+447700900123"),
        (PHONE, "303 555 0198, sorry, 0199", "+13035550199"),
        (PHONE, "303 555", "unfinished"),
        (PHONE, "2303 5550 1992 33", "phone"),
        (BORN, "the fifteenth of February, sixty two", "1962-02-15"),
        (BORN, "15/2/62", "1962-02-15"),
        (BORN, "22449", "1949-02-24"),
        (BORN, "five twenty six forty five", "1945-05-26"),
        (BORN, "May 14 30", "2030-05-14"),
        (BORN, "May 15 30", "1930-05-15"),
        (BORN, "june twenty two thousand and one", "2001-06-20"),
        (BORN, "11968", ["1968-01-19", "1968-11-09"]),
        (BORN, "June eleventh", "unfinished"),
        (BORN, "June 11 2099", "future"),
        (BORN, "31 February 1990", "date"),
        (EMAIL, "it's Joan.Smith@Example.com, thanks", "joan.smith@example.com"),
        (EMAIL, "you can get me on j o underscore nine nine at g mail dot com", "jo_99@gmail.com"),
        (EMAIL, "joan at example", "email"),
        (CODE, "alpha bravo twelve thirty four", "AB-1234"),
        (CODE, "zero B oh one two three", "OB-0123"),
        (CODE, "042", "INV042"),
        (CODE, "A B 1", "unfinished"),
        (CODE, "9999999", "code"),
        (CODE, "I lost it", None),
        (Code(), "k seven double q", "K7QQ"),
        (MESSAGE, "My message is: don't wait.", "don't wait."),
        (MESSAGE, "Tell him the message is late", "Tell him the message is late"),
    ],
)
def test_an_answer_gives_its_value_or_its_problem(kind, answer, value):
    found = finding.answer(kind, answer.split())
    assert (found and resolved(kind, found.text)) == value


@pytest.mark.parametrize(
    ("kind", "value", "correction", "repaired"),
    [
        (NAME, "Jon Smith", "no, with a y", "Jon Smyth"),
        (NAME, "Jon Smith", "no, with an h", "John Smith"),
        (NAME, "Jon Smith", "no, S M Y T H E", "Jon Smythe"),
        (NAME, "Jon Smith", "the first name is Joan", "Joan Smith"),
        (NAME, "Katherine Mathews", "with a c", "Catherine Mathews"),
        (NAME, "Katherine Mathews", "double t", "Katherine Matthews"),
        (NAME, "Anne Green", "no e at the end", "Ann Green"),
        (NAME, "Steven Hill", "with a p h", "Stephen Hill"),
        (NAME, "Jon Smith", "the last digit is four", None),
        (PHONE, "+13035550199", "the last digit is four", "+13035550194"),
        (PHONE, "+13035550199", "the third digit is oh", "+13005550199"),
        (PHONE, "+13035550199", "the area code is 720", "+17205550199"),
        (PHONE, "+13035550199", "not 555, 556", "+13035560199"),
        (PHONE, "+442079460958", "it ends in 57", "+442079460957"),
        (PHONE, "5550199", "no, four people", None),
        (BORN, "1967-06-11", "no, July", "1967-07-11"),
        (BORN, "1967-06-11", "the twelfth", "1967-06-12"),
        (BORN, "1967-06-11", "seventy six, not sixty seven", "1976-06-11"),
        (BORN, "1967-06-11", "the year is oh five", "2005-06-11"),
        (EMAIL, "jon@example.com", "org, not com", "jon@example.org"),
        (CODE, "AB-1234", "d, not b", "AD-1234"),
        (CODE, "AB-1234", "the last letter is b", None),
        (MESSAGE, "Come on Tuesday.", "Thursday, not Tuesday", "Come on thursday."),
    ],
)
def test_one_part_is_repaired(kind, value, correction, repaired):
    text = kind.corrected(value, repairs.without_opening(spoken_words(correction))[0], NOW)
    assert (text and resolved(kind, text)) == repaired


@pytest.mark.parametrize(
    ("kind", "keys", "value"),
    [
        (NAME, "213121", "Ada"),
        (PHONE, "3035550199", "+13035550199"),
        (BORN, "06111967", "1967-06-11"),
        (BORN, "061167", "1967-06-11"),
        (CODE, "21221234", "AB-1234"),
        (EMAIL, "21901122128263", "a9@b.uo"),
    ],
)
def test_keys_stand_for_a_value(kind, keys, value):
    assert resolved(kind, kind.from_keys(keys)) == value


def test_the_callers_own_number_is_theirs_and_gives_the_country():
    assert resolved(PHONE, "the number I'm calling from", "+442079460958") == "+442079460958"
    assert resolved(PHONE, "020 7946 0000", "+442079460958") == "+442079460000"
    assert resolved(PHONE, "the number I'm calling from", "sip:user7") == "withheld"


def test_two_ears_that_are_both_wrong_give_the_right_name():
    letters, chance = combine(NAME, {"fharon": 1.0}, {"sharom": 0.6, "shaerom": 0.4})
    assert letters == "sharon"
    assert chance < combine(NAME, {"sharon": 1.0}, {"sharon": 1.0})[1]


def test_a_rare_name_that_both_ears_heard_is_not_made_a_common_one():
    assert combine(NAME, {"smiph": 1.0}, {"smiph": 1.0})[0] == "smiph"


def test_a_whole_number_beats_one_with_a_digit_missing():
    assert combine(PHONE, {"555019": 1.0, "5550119": 0.3}, {"5550119": 0.5, "555019": 0.5})[0] == "5550119"
