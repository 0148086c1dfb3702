"""`Type: phone`. `phonenumbers` is imported on first use, since every process loads this module."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from typing import Any, Self

from servers.english import details, numbers, repairs
from servers.messages.queries import Resolution
from servers.slots.base import Range, SpokenValue
from servers.slots.open import UNFINISHED, OpenType

_LOCAL_DIGITS = 7
_NATIONAL_DIGITS = 10
# In the log of a probability: a number that no exchange has is more often misheard than real.
_NOT_IN_USE = -3.0


class Phone(OpenType):
    """A phone number, as +13035550199. One whose country is not known is kept as its digits."""

    concept = "Phone_Number"
    cue = details.PHONE_CUE
    shape = r"\+\d|\(?\d{3}\)?[-. ]\d{3}[-.]\d{4}"
    directive = "Country"
    examples = ("three oh three, five five five, oh one nine nine",)
    spoken_example = "My number is 303-555-0199."
    keypad_hint = details.PHONE_KEYS
    is_digit_string = True
    standard_kind = "digits"

    def narrowed(self, setting: Sequence[str]) -> Self:
        import phonenumbers

        if len(setting) != 1 or setting[0].upper() not in phonenumbers.SUPPORTED_REGIONS:
            raise ValueError("expected Country: and a code of two letters, such as US or GB")
        return super().narrowed([setting[0].upper()])

    def resolution(self, said: SpokenValue) -> Resolution:
        text = " ".join(said.words)
        own = details.phone_digits(said.caller or "") if (said.caller or "").strip("+").isdecimal() else ""
        is_own = bool(details.OWN_NUMBER.fullmatch(text.lower().strip(".!,")))
        digits = own if is_own else details.phone_digits(text)
        rounded = own if is_own else details.phone_digits(text, round_hundreds=True)
        if found := [number for way in (rounded, digits) if (number := self._whole(way, own))]:
            return Resolution(value=max(found, key=len))
        if is_own:
            return Resolution(problem="withheld")
        is_short = 0 < len(digits.strip("+")) < _NATIONAL_DIGITS + digits.startswith("+")
        return Resolution(problem=UNFINISHED if is_short else "phone" if digits.strip("+") else "unclear")

    def _whole(self, digits: str, caller: str) -> str | None:
        import phonenumbers

        line = _parsed(caller, None)
        country = next(iter(self.setting), None) or (line and phonenumbers.region_code_for_number(line))
        number = _parsed(digits, country or details.COUNTRY)
        reason = phonenumbers.is_possible_number_with_reason(number) if number else None
        if number and reason == phonenumbers.ValidationResult.IS_POSSIBLE and not _is_foreign(digits, number):
            return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)
        # A leading zero is the trunk prefix of some other country.
        is_national = not country and digits[:1] == "0" and len(digits) - _NATIONAL_DIGITS in (0, 1)
        return digits if digits.isdecimal() and (len(digits) == _LOCAL_DIGITS or is_national) else None

    def belongs(self, word: str) -> bool:
        return details.is_in_a_phone_number(word.lower().strip(".,"))

    def spans(self, words: Sequence[str]) -> Iterator[int]:
        own = details.OWN_NUMBER.match(" ".join(words).lower())
        # In "this number, 303 ..." the digits say which.
        if own and any(map(details.phone_digits, words[len(own[0].split()) :][:2])):
            return iter(())
        # Fewer of the digits could be a number too, but not the caller's.
        return iter([len(own[0].split())] if own else list(super().spans(words))[:1])

    def is_plain(self, text: str) -> bool:
        return self.read(text).get("problem", "withheld") == "withheld"

    def continued(self, begun: str, text: str) -> str:
        start, rest = details.phone_digits(begun), details.phone_digits(text)
        return text if rest.startswith(start) and self.is_plain(text) else super().continued(f"{begun},", text)

    def say(self, value: Any) -> str:
        return details.phone_in_words(self._written(value))

    def say_begun(self, begun: str) -> str:
        return details.phone_in_words(details.phone_digits(begun))

    def _written(self, value: str) -> str:
        """Group the digits as their country does, with the country code only if it is another's."""
        import phonenumbers

        if not (number := _parsed(value, None)):
            return f"{value[:-7]} {value[-7:-4]} {value[-4:]}"
        home = phonenumbers.country_code_for_region(next(iter(self.setting), details.COUNTRY))
        forms = phonenumbers.PhoneNumberFormat
        return phonenumbers.format_number(
            number, forms.NATIONAL if number.country_code == home else forms.INTERNATIONAL
        )

    def from_keys(self, keys: str) -> str | None:
        return numbers.digits(keys) if keys != "0" else None

    def repaired(self, value: Any, correction: str, now: datetime) -> str | None:
        digits = details.phone_digits(self._written(value))
        if (area := details.AREA_CODE.fullmatch(correction)) and (code := details.phone_digits(area[1])):
            return code + digits[-_LOCAL_DIGITS:]
        ways = repairs.edits(digits, correction.replace(" oh", " zero"))
        if not ways and all(map(self.belongs, correction.split())):
            ways = repairs.with_group(digits, details.phone_digits(correction))
        return next((way for way in reversed(ways) if way.strip("+").isdecimal()), None)

    def symbols(self, text: str) -> list[str]:
        digits = details.phone_digits(text)
        ways = dict.fromkeys((digits, details.phone_digits(text, round_hundreds=True)))
        return list(ways) if digits.strip("+") and all(map(self.belongs, text.split())) else []

    def in_spoken_words(self, text: str) -> str:
        return "plus " * text.startswith("+") + numbers.digits(text)

    def log_prior(self, value: Any) -> float:
        import phonenumbers

        if not value:
            return 0.0
        number = _parsed(value, None)
        is_in_use = phonenumbers.is_valid_number(number) if number else len(value) > _LOCAL_DIGITS or value[0] > "1"
        return 0.0 if is_in_use else _NOT_IN_USE

    def draw(self, chance: random.Random, limits: Range | None, now: datetime, after: Any) -> str:
        return f"+1303555{chance.randrange(100, 200):04}"

    def plain_words(self, value: Any) -> str:
        return self.say(value).replace(",", "")


def _parsed(digits: str, country: str | None) -> Any:
    import phonenumbers

    with suppress(phonenumbers.NumberParseException):
        return phonenumbers.parse(digits, country)
    return None


def _is_foreign(digits: str, number: Any) -> bool:
    """Tell whether digits only have the length of a North American number, none of which begins with a zero."""
    return number.country_code == 1 and digits.startswith("0") and not digits.startswith(("00", "011"))
