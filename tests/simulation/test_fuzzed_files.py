"""A damaged braking file or telegram file gives a result or a located error, and nothing else."""

import json
import tomllib
from random import Random

import pytest

from etcs import InputError
from etcs.braking.engines import baseline_of, engine_for
from etcs.model.generated.v4_0_0.codec import LANGUAGE
from etcs.simulation.braking import formats, study
from etcs.simulation.braking.documents import BrakingDocument
from etcs.simulation.telegrams.encoding import Encoding

from helpers.braking_keys import CASES, OTHER_VALUES
from helpers.files import ROOT
from helpers.fuzzing import damaged, damaged_text

ROUNDS = [200, pytest.param(2500, marks=pytest.mark.exhaustive)]


def texts_in(folder):
    return [path.read_text("utf-8") for path in sorted((ROOT / "examples" / folder).glob("*.toml"))]


def outcomes(rounds, file, text_for, read):
    """Count the results and the refusals. Any other exception fails the test, with its input."""
    counts = {"result": 0, "refusal": 0}
    for seed in range(rounds):
        file.write_text(text := text_for(Random(f"{rounds}/{seed}")), "utf-8")
        try:
            read(file)
            counts["result"] += 1
        except InputError as error:
            counts["refusal"] += 1
            assert all(
                each.place.file.endswith(("input", ".toml")) for each in error.diagnostics
            ), text
            str(error).encode()
        except Exception as error:
            error.add_note(f"seed {seed}: {text[:3000]}")
            raise
    return counts


@pytest.mark.parametrize("rounds", ROUNDS)
def test_braking_files(tmp_path, rounds):
    texts = texts_in("braking")
    cases = [*CASES.values(), *map(tomllib.loads, texts)]

    def text_for(random):
        if random.random() < 0.25:
            return damaged_text(random, random.choice(texts))
        case = json.loads(json.dumps(random.choice(cases)))
        for (table, *inner), value in random.sample(sorted(OTHER_VALUES.items()), 3):
            if len(inner) == 1 and isinstance(case.setdefault(table, {}), dict):
                case[table][inner[0]] = value
        return json.dumps(damaged(random, case | {"baseline": random.choice(["4.0.0", "3.3.0"])}))

    def read(file):
        document = BrakingDocument.read(file)
        srs = baseline_of(document)
        runs = study.run_all(study.variants(document), lambda: engine_for(srs))
        json.dumps(formats.as_json(runs, srs), allow_nan=False)
        (formats.as_text(runs, srs) + formats.as_csv(runs)).encode()

    assert min(outcomes(rounds, tmp_path / "input", text_for, read).values()) > rounds / 20


@pytest.mark.parametrize("rounds", ROUNDS)
def test_telegram_files(cli, tmp_path, rounds):
    texts, folder = texts_in("telegrams"), ROOT / "examples/telegrams"
    signal = cli("encode", folder / "main-signal.toml", "--shaped").out.strip()
    radio = cli("encode", folder / "radio-authority.toml").out.strip()
    decoded = [cli("decode", *each, "--format", "json") for each in ([signal], [radio, "--radio"])]
    objects = [json.loads(each.out) for each in decoded]
    objects.append({"kind": "packet", "packets": objects[0]["packets"][:1]})
    objects.append(objects[0] | {"packets": []})

    def text_for(random):
        if random.random() < 0.4:
            return damaged_text(random, random.choice(texts))
        whole = random.choice(objects)
        key = random.choice([*whole, None, None])
        top = {name: value for name, value in whole.items() if key in (None, name)}
        return json.dumps({k: v for k, v in whole.items() if k not in top} | damaged(random, top))

    def read(file):
        # Shaping searches for its bits, which takes long, so only the user data is written.
        for each in Encoding(LANGUAGE, shaped=False).file(str(file)):
            if isinstance(each, InputError):
                raise each
            "".join(each.warnings).encode()

    assert min(outcomes(rounds, tmp_path / "input", text_for, read).values()) > rounds / 20


def test_of_very_many_mistakes_only_the_first_are_located(tmp_path):
    (tmp_path / "case").write_text(json.dumps({f"key{n}": 1 for n in range(3000)}), "utf-8")
    with pytest.raises(InputError, match="there are 3,002 mistakes in all") as raised:
        BrakingDocument.read(tmp_path / "case").case()
    assert len(raised.value.diagnostics) == 101
