import pytest

from osa import Event, InputError
from osa.formats.events import read_events
from osa.formats.events.reading import read_events_file

EVENT = "<ScoredEvent><Name>{}</Name><Start>{}</Start><Duration>12,5</Duration></ScoredEvent>"


def study(*parts):
    return f"<CMPStudyConfig><ScoredEvents>{''.join(parts)}</ScoredEvents></CMPStudyConfig>"


def test_nsrr_gives_its_start_and_length(inputs):
    file = read_events_file(inputs / "events-nsrr.xml")
    assert (str(file.clock), file.duration_s, file.left_out) == ("23:56:00", 600, {})


def test_profusion_stages_are_numbered_epochs(save):
    stages = "".join(f"<SleepStage>{code}</SleepStage>" for code in "04593")
    file = read_events_file(
        save(f"<C><EpochLength>20</EpochLength><SleepStages>{stages}</SleepStages></C>")
    )
    assert [(row.onset_s, row.type) for row in file.known] == [
        (0, "wake"),
        (20, "nrem"),
        (40, "rem"),
        (80, "nrem"),
    ]
    assert file.left_out == {"Stage 9": 1}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1", "windows-1250"])
def test_a_declared_encoding_and_a_namespace(save, encoding):
    body = study(EVENT.format("Hypopnée", 40)).replace("Config>", 'Config xmlns="urn:a">', 1)
    path = save(f'\n<?xml version="1.0" encoding="{encoding}"?>{body}'.encode(encoding))
    assert read_events(path) == [Event(40, 12.5, "hypopnea")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + study(EVENT.format("&b;", 1)), "entities"),
        (study(EVENT.format("H", "soon")), "ScoredEvent 1, 'H', has 'soon' for its start"),
        (study(EVENT.format("H", 1))[:-5], "not well-formed XML: .* line 1"),
        ("<html/>", "<html> has no ScoredEvents"),
    ],
)
def test_bad_xml_is_explained(save, text, message):
    with pytest.raises(InputError, match=message):
        read_events(save(text))
