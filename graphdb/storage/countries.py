"""Telling which country of ISO 3166-1 a label means."""

import functools

_FIELDS = ("alpha_2", "alpha_3", "name", "official_name", "common_name")

# The standard reserves UK, and has replaced the other names, which are still the usual ones.
_OTHER_SPELLINGS = {"uk": "GB", "great britain": "GB", "russia": "RU", "turkey": "TR"}


@functools.cache
def country_codes() -> dict[str, str]:
    """The alpha-2 code of each spelling, in lower case. No numbers: districts have those too."""
    import pycountry

    return _OTHER_SPELLINGS | {
        spelling.lower(): country.alpha_2
        for country in pycountry.countries
        for field in _FIELDS
        if (spelling := getattr(country, field, None))
    }


def country_code(label: str | None) -> str | None:
    return None if label is None else country_codes().get(label.strip().lower())


def same_country(one: str | None, other: str | None) -> bool:
    """Whether two labels are pooled, as in the view `graph_countries`."""
    return one == other or (country_code(one) or one) == (country_code(other) or other)


def country_codes_script() -> str:
    """SQL that fills the table `country_codes` anew, so that the file pools with no roadsep."""
    rows = (f"{code}{spelling}" for spelling, code in sorted(country_codes().items()))
    # One string is parsed many times faster than 700 rows of values.
    text = "|".join(rows).replace("'", "''")
    return (
        "delete from country_codes; insert into country_codes "
        f"select line[3:], line[:2] from unnest(string_split('{text}', '|')) as lines (line)"
    )
