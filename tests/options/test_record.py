import pytest

from geoitu.errors import InputError
from geoitu.options.commands import REQUESTS
from geoitu.options.record import options_of
from geoitu.options.spelling import as_flag, as_label, respelt
from geoitu.options.zones import ZoneOptions


def test_a_value_is_recorded_in_one_form_however_it_was_given():
    plain = ZoneOptions(terminal_height_m=5.0, bands_db=(10.0, 20.0)).recorded()
    assert repr(ZoneOptions(terminal_height_m=5, bands_db=iter([20, 10, 0])).recorded()) == repr(plain)
    assert ZoneOptions(terminal_height_m=6, bands_db=(10, 20)).recorded() != plain


@pytest.mark.parametrize("value", [-1, float("nan"), "tall"])
def test_a_bad_value_is_refused_by_its_name(value):
    with pytest.raises(InputError, match="terminal_height_m"):
        ZoneOptions(terminal_height_m=value)


@pytest.mark.parametrize(
    ("message", "flag", "label"),
    [
        ("`max_distance_km`", "--max-distance", "“Maximum distance”"),
        ("`resolution_m=90`", "--resolution 90", "“Resolution” as 90"),
        ("`dem_units='ft'`", "--dem-units ft", "“Heights are in feet”"),
        ("`no_option`", "`no_option`", "`no_option`"),
    ],
)
def test_an_option_in_a_message_is_respelt(message, flag, label):
    assert (respelt(message, as_flag), respelt(message, as_label)) == (flag, label)


def test_every_list_of_numbers_has_a_limit():
    lists = [pair for request in REQUESTS.values() for pair in options_of(request).items() if pair[1].kind == "numbers"]
    assert len(lists) > 2
    for name, option in lists:
        with pytest.raises(InputError, match=f"`{name}` takes at most"):
            option.checked(name, [1] * 5000)
