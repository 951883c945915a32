import json

import pytest

from helpers.files import ROOT
from helpers.telegram_samples import GRADIENT, TSR, balise, bits, packet, radio, without_excerpts

BALISE = 'system_version = "3.0"\n[balise]\nNID_C = 84\nNID_BG = 1203\nQ_LINK = "linked"\n'
PACKET = BALISE + '[[packets]]\nQ_DIR = "nominal"\n'


@pytest.fixture
def encode(cli, tmp_path):
    def run(content, *options):
        (tmp_path / "in").write_text(content if isinstance(content, str) else json.dumps(content))
        return cli("encode", "in", *options)

    return run


@pytest.fixture
def decoded(cli):
    return lambda data, *more: json.loads(
        cli("decode", data.binary(), "--format", "json", *more).out
    )


def filled(data):
    return data.resized(len(data) + -len(data) % 8, 1).hex() + "\n"


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("packet = 16\nL_SECTION = 120", packet(16, "1/2 120/15")),
        ("packet = 16\nL_SECTION = 120.3", packet(16, "0/2 1203/15")),
        ('packet = "Repositioning"\nL_SECTION = "40 km"', packet(16, "2/2 4000/15")),
        ('packet = 16\nQ_SCALE = "10 m"\nL_SECTION = 120', packet(16, "2/2 12/15")),
        ("packet = 16\nL_SECTION = 32767", packet(16, "1/2 32767/15")),
        ('packet = 139\nD_REVERSE = "Infinite"\nV_REVERSE = 30', packet(139, "1/2 32767/15 6/7")),
        ("packet = 139\nD_REVERSE = 1\nV_REVERSE = {raw = 30}", packet(139, "1/2 1/15 30/7")),
        ('packet = 45\nQ_NETWORKTYPE = "GSM-R"\nNID_MN = "02421"', packet(45, "2/2 0x02421F/24")),
        ('packet = 44\nNID_XUSER = 9\nOTHER_DATA = "0x1F"', packet(44, "9/9 31/8")),
        ("packet = 49\ngroups = [{NID_BG = 1}]", packet(49, "1/5 0/1 1/14")),
        ("packet = 49\ngroups = [{NID_C = 2, NID_BG = 1}]", packet(49, "1/5 1/1 2/10 1/14")),
        ("packet = 68\nD_TRACKINIT = 5", packet(68, "1/2 1/1 5/15")),
        (
            "packet = 70\n[[packets.changes]]\nD_SUITABILITY = 0\nQ_SUITABILITY = 0\n"
            'M_LINEGAUGE = ["G1", "GB"]',
            packet(70, "1/2 0/1 0/15 0/2 5/8 0/5"),
        ),
    ],
)
def test_engineering_units(encode, table, expected):
    assert encode(PACKET + table).out == filled(balise(48, expected))


def test_a_radio_message(encode):
    table = "message = 34\nT_TRAIN = 1\nNID_LRBG = {NID_C = 84, NID_BG = 1203}\nD_REF = -2\n"
    run = encode(f'[radio]\n{table}Q_DIR = "both"\nD_TAFDISPLAY = 3\nL_TAFDISPLAY = 4')
    assert run.out.strip() == radio(34, "1/2 65534/16 2/2 3/15 4/15").hex()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            "packet = 16\nL_SECTON = 1",
            "in:9:1: error: unknown key `L_SECTON` [telegram] hint: did you mean `L_SECTION`?",
        ),
        (
            "packet = 16",
            "in:6:1: error: L_SECTION is missing: length of the section (7.5.1.51) [telegram]",
        ),
        (
            "packet = 16\nL_SECTION = 40000.5",
            "in:9:1: error: L_SECTION cannot be 40000.5 (7.5.1.51) [telegram] hint: no "
            "Q_SCALE fits every distance; expected 0 to 32767 m in steps of 1",
        ),
        (
            "packet = 16\nL_SECTION = nan",
            "in:9:1: error: L_SECTION cannot be NaN (7.5.1.51) [telegram] hint: expected 0 to"
            " 32767 m in steps of 1",
        ),
        (
            'packet = 16\nL_SECTION = "1,5 km"',
            "in:9:1: error: L_SECTION cannot be '1,5 km' (7.5.1.51) [telegram] hint: expected"
            " 0 to 32767 m in steps of 1",
        ),
        (
            "packet = 139\nD_REVERSE = 1\nV_REVERSE = 32",
            "in:10:1: error: V_REVERSE cannot be 32 (7.5.1.170) [telegram] hint: expected 0 "
            "to 600 km/h in steps of 5",
        ),
        (
            'packet = 139\nD_REVERSE = 1\nV_REVERSE = "30 mph"',
            "in:10:1: error: V_REVERSE cannot be '30 mph' (7.5.1.170) [telegram] hint: "
            "expected 0 to 600 km/h in steps of 5",
        ),
        (
            "packet = 139\nD_REVERSE = 1\nV_REVERSE = {raw = 121}",
            "in:10:1: error: 121 is a spare value of V_REVERSE (7.5.1.170) [telegram] hint: "
            "--allow-spare writes it all the same",
        ),
        (
            "packet = 180\nQ_LSSMA = 0\nT_LSSMA = 3",
            "in:10:1: error: T_LSSMA is sent only if Q_LSSMA is 1 [telegram]",
        ),
        (
            "packet = 6\nNID_VBCMK = 1\nNID_C = 1",
            "in:6:1: error: Q_VBCO is missing: order for the virtual balise cover "
            "(7.5.1.142.1) [telegram]",
        ),
        (
            "packet = 72",
            "in:8:1: error: version 3.0 has no packet 72; it belongs to 1.0, 1.1, 2.0, 2.1 "
            "[telegram]",
        ),
        (
            'packet = "Linkng"',
            "in:8:1: error: version 3.0 has no packet Linkng [telegram] hint: did you mean "
            "`Linking`?",
        ),
        (
            "packet = 21\ngradients = [5]",
            "in:9:1: error: expected a table of D_GRADIENT, Q_GDIR, G_A [telegram]",
        ),
        (
            "packet = 21\ngradients = []",
            "in:9:1: error: gradients needs 1 to 32 elements [telegram]",
        ),
        (
            "packet = ",
            "in:8:1: error: this is not valid TOML: invalid value (at end of document) [syntax]",
        ),
    ],
)
def test_errors_name_the_line(encode, table, message):
    run = encode(PACKET + table)
    assert (run.status, run.out) == (2, "")
    assert without_excerpts(run.err) == message


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "in: error: there is nothing to encode [empty]"),
        (
            "format = 2\n" + BALISE,
            "in:1:1: error: unknown format 2 [telegram] hint: this release reads format 1",
        ),
        (
            "shapd = true\n" + BALISE,
            "in:1:1: error: unknown key `shapd` [telegram] hint: did you mean `shaped`?",
        ),
        ('title = "x"', "in:1:1: error: expected one table [balise], [loop] or [radio] [telegram]"),
        (
            BALISE.replace("3.0", "4.0"),
            "in:1:1: error: unknown system version `4.0` [telegram] hint: the versions are "
            "1.0, 1.1, 2.0, 2.1, 2.2, 2.3, 3.0",
        ),
        (
            "shaped = true\n[radio]\nmessage = 155\nT_TRAIN = 0\nNID_ENGINE = 1",
            "in:1:1: error: only a balise telegram is shaped [telegram]",
        ),
        ('{"header": 5}', "in:1: error: the header needs a list of fields [telegram]"),
        (
            '{"header": [["NID_MESSAGE", "3"]]}',
            "in:1: error: NID_MESSAGE in the header must be a whole number [telegram]",
        ),
        (
            '{"header": [["NID_MESSAGE", 99]]}',
            "in:1: error: version 3.0 has no message 99 [telegram]",
        ),
        ('{\n"header": [}', "in:2: error: this is not JSON: Expecting value [syntax]"),
        (
            "[" * 5000 + "{}",
            "in:1:3: error: this is not valid TOML: invalid initial character for a key part "
            "[syntax]",
        ),
    ],
)
def test_bad_files(encode, content, message):
    run = encode(content)
    assert (run.status, run.out) == (2, "")
    assert without_excerpts(run.err) == message


@pytest.mark.clause("7.5.1.174")
def test_a_text_is_latin_1(encode, codec):
    example = (ROOT / "examples/telegrams/radio-authority.toml").read_text("utf-8")
    run = encode(example.replace("Works at km 12", "fru\\u0308h"))
    assert codec.decode(run.out, "radio").packets[1].text == (102, 114, 252, 104)
    refused = without_excerpts(encode(example.replace("Works", "\\u20ac")).err)
    assert refused == "in:30:1: error: ISO 8859-1 has no character '€' [telegram]"


def test_spare_values_on_request(encode):
    run = encode(PACKET + "packet = 139\nD_REVERSE = 1\nV_REVERSE = {raw = 121}", "--allow-spare")
    assert run.out == filled(balise(48, packet(139, "1/2 1/15 121/7")))


def test_lengths_are_worked_out_again_after_an_edit(encode, decoded):
    report = decoded(radio(24, "", GRADIENT), "--radio")
    fields = report["packets"][0]["fields"]
    fields[-1] = {"name": "N_ITER", "raw": 1}
    fields += fields[4:7]
    longer = packet(21, "1/2 0/15 1/1 4/8 1/5 0/15 1/1 4/8")
    assert encode(report).out.strip() == radio(24, "", longer).hex()
    fields.pop()
    assert without_excerpts(encode(report).err) == (
        "in:1: error: in packets[0], expected G_A but found nothing [telegram] hint: "
        "counts and qualifiers must agree with the fields that follow them"
    )


def test_an_edit_of_the_meaning_alone_is_pointed_out(encode, decoded):
    report = decoded(balise(48, TSR))
    report["packets"][0]["fields"][-1]["value"] = 60
    assert encode(report).err == "in:1: warning: bit 114, V_TSR: `raw` counts, and means 40 km/h\n"


def test_unusual_fill_and_lone_packets_keep_their_bits(encode, decoded):
    for data, options in [(balise(48, TSR) + bits("5/31"), []), (TSR, ["--packet"])]:
        assert encode(decoded(data, *options), "--as", "bits").out.strip() == data.binary()


def test_a_truncated_telegram_is_not_quietly_completed(encode, decoded):
    assert without_excerpts(encode(decoded(balise(48, TSR).resized(121, 0))).err) == (
        "in:1: error: this telegram was not read whole [telegram] hint: mend the fields "
        "and remove `errors` to encode it all the same"
    )


def test_a_bad_line_does_not_stop_the_rest(encode, decoded):
    good = json.dumps(decoded(balise(48, TSR).resized(136, 1)))
    run = encode("\n".join([good, "{oops}", "", good]))
    assert (run.status, run.out) == (2, 2 * filled(balise(48, TSR)))
    assert run.err == (
        "in:2: error: this is not JSON: Expecting property name enclosed in double quotes"
        " [syntax]"
        "\n"
    )


@pytest.mark.parametrize(("option", "size"), [("--shaped", 341), ("--long", 1023)])
def test_shaping(encode, codec, option, size):
    written = json.loads(encode(BALISE, option, "--format", "json").out)
    assert written["bits"] == size
    assert codec.decode(written["hex"], shaped=True) == codec.decode(balise(48))


@pytest.mark.parametrize(
    ("name", "kind"), [("main-signal", "balise"), ("radio-authority", "radio")]
)
def test_the_examples(cli, codec, name, kind):
    run = cli("encode", ROOT / f"examples/telegrams/{name}.toml")
    assert (run.status, run.err) == (0, "")
    assert codec.decode(run.out, kind).packets[0].T_EMA == 1023


def test_yes_and_no_do_not_depend_on_their_labels(encode, copy):
    for path in (copy / "messages").glob("*variables.etcs"):
        reworded = path.read_text("utf-8").replace('"no"', '"absent"').replace('"yes"', '"present"')
        path.write_text(reworded, "utf-8")
    groups = "packet = 49\ngroups = [{NID_C = 2, NID_BG = 1}, {Q_NEWCOUNTRY = false, NID_BG = 3}]"
    expected = packet(49, "2/5 1/1 2/10 1/14 0/1 3/14")
    assert encode(PACKET + groups, "--srs", copy).out == filled(balise(48, expected))
