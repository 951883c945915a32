"""Lists of requirements are read from CSV and ReqIF, and a trace is exported as valid ReqIF."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
import reqif
import xmlschema

from etcs import InputError
from etcs.conformance.tracing.requirement_lists import read_requirements

from helpers.files import ROOT
from helpers.tiny_specs import CITING_DOOR

LISTED = {"ACME-1": "Größe, first", "ACME-2": "second"}
HOSTILE = "=1+1 <b>&amp;</b> ]]> 'ü' \uffff"
# As DOORS exports a module: numbers, a prefix on the document, rich text, and a heading.
DOORS = """<?xml version="1.0" encoding="UTF-8"?>
<REQ-IF xmlns="http://www.omg.org/spec/ReqIF/20110401/reqif.xsd"
 xmlns:xhtml="http://www.w3.org/1999/xhtml"><CORE-CONTENT><REQ-IF-CONTENT>
<SPEC-TYPES><SPEC-OBJECT-TYPE IDENTIFIER="t"><SPEC-ATTRIBUTES>{own}</SPEC-ATTRIBUTES>
</SPEC-OBJECT-TYPE><SPECIFICATION-TYPE IDENTIFIER="m" LAST-CHANGE="2020-01-01T00:00:00Z">
<SPEC-ATTRIBUTES>{shared}</SPEC-ATTRIBUTES></SPECIFICATION-TYPE></SPEC-TYPES>
<SPEC-OBJECTS>{objects}</SPEC-OBJECTS>
<SPECIFICATIONS><SPECIFICATION IDENTIFIER="s"><VALUES>{prefix}</VALUES>
<TYPE><SPECIFICATION-TYPE-REF>m</SPECIFICATION-TYPE-REF></TYPE><CHILDREN>{places}</CHILDREN>
</SPECIFICATION></SPECIFICATIONS></REQ-IF-CONTENT></CORE-CONTENT></REQ-IF>"""
KINDS = {"ForeignID": "INTEGER", "Text": "XHTML", "ChapterName": "XHTML", "Prefix": "STRING"}


def tag(name, inside="", attributes=""):
    return f"<{name} {attributes}>{inside}</{name}>"


def definition(name):
    kind = tag("TYPE", tag(f"DATATYPE-DEFINITION-{KINDS[name]}-REF", "d"))
    named = f'IDENTIFIER="{name}" LONG-NAME="ReqIF.{name}"'
    return tag(f"ATTRIBUTE-DEFINITION-{KINDS[name]}", kind, named)


def value(name, text):
    defined = tag("DEFINITION", tag(f"ATTRIBUTE-DEFINITION-{KINDS[name]}-REF", name))
    if KINDS[name] == "XHTML":
        return tag("ATTRIBUTE-VALUE-XHTML", defined + tag("THE-VALUE", tag("xhtml:div", text)))
    return tag(f"ATTRIBUTE-VALUE-{KINDS[name]}", defined, f'THE-VALUE="{text}"')


def doors():
    texts = [("Text", "Größe,<xhtml:br/><xhtml:b>f</xhtml:b>irst"), ("Text", "second")]
    kind = tag("TYPE", tag("SPEC-OBJECT-TYPE-REF", "t"))
    values = [value("ForeignID", n) + value(*it) for n, it in enumerate(texts, 1)]
    values.append(value("ForeignID", 3) + value("ChapterName", "A heading"))
    objects = (
        tag("SPEC-OBJECT", tag("VALUES", it) + kind, f'IDENTIFIER="o{n}"')
        for n, it in enumerate(values)
    )
    places = (
        tag("SPEC-HIERARCHY", tag("OBJECT", tag("SPEC-OBJECT-REF", f"o{n}")), f'IDENTIFIER="h{n}"')
        for n in range(3)
    )
    return DOORS.format(
        own="".join(map(definition, ("ForeignID", "Text", "ChapterName"))),
        shared=definition("Prefix"),
        objects="\n".join(objects),
        prefix=value("Prefix", "ACME-"),
        places="".join(places),
    )


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8", name="list"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_requirements(tmp_path / name)

    return from_text


@pytest.fixture(scope="module")
def schema():
    folder = Path(reqif.__file__).parent
    return xmlschema.XMLSchema(
        str(folder / "reqif_schema/reqif.xsd"), base_url=str(folder.parent), allow="local"
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('id,text\nACME-1,"Größe, first"\nACME-2,second\n', "utf-8-sig"),
        ("Depot\r\n\r\nNo;Text;ID\r\n1;Größe, first;ACME-1\r\n;;\r\n2;second;@ACME-2", "cp1252"),
        ("ACME-1\tGröße, first\nACME-2\tsecond\n", "utf-16"),
        ("ACME-1;Größe, first\nACME-2;second\n", "utf-8"),
        (doors(), "utf-8"),
        (doors().replace("UTF-8", "UTF-16"), "utf-16"),
    ],
    ids=["csv", "excel", "tabs", "no heading", "reqif", "reqif in UTF-16"],
)
def test_a_list_is_read_as_tools_save_it(read, text, encoding):
    assert read(text, encoding) == LISTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id\nACME-1\nACME-1\n", "list:3: error: ACME-1 is listed twice"),
        ("id,text\nACME 1,a\n", "list:2: error: `ACME 1` is not an identifier"),
        ("id,text\nACME-1,a\n,b\n", "list:3: error: this has no identifier"),
        ("id,text\nACME-1,a,b\n", "list:2: error: cell C2"),
        ("what,why\nACME-1,a\n", "list:1: error: no column of identifiers"),
        ("id,text\n", "lists no requirement"),
        ("<REQ-IF>\n<a>\n</REQ-IF>", "list:3: error: this is not valid ReqIF"),
        ("<html/>", "this is not valid ReqIF"),
        ("<!DOCTYPE REQ-IF><REQ-IF/>", "has no DOCTYPE"),
        (doors().replace('"ACME-"', '""'), "list:7: error: `1` is not an identifier"),
    ],
    ids=range(10),
)
def test_a_bad_list_is_a_located_error(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_the_export_is_valid_and_reads_back_with_its_text_as_text(cli, schema):
    Path("door.etcs").write_text(CITING_DOOR)
    listed = {f"D-{n}": HOSTILE for n in range(1, 6)}
    Path("list.csv").write_text("".join(f"{name},{HOSTILE}\n" for name in listed), "utf-8")
    cli("trace", "--srs", "door.etcs", "--requirements", "list.csv", "--out", "out")
    schema.validate(Path("out/trace.reqif").read_text("utf-8"))
    assert read_requirements(Path("out/trace.csv")) == listed
    fit = dict.fromkeys(listed, HOSTILE.replace("\uffff", "\ufffd"))
    assert read_requirements(Path("out/trace.reqif")) == fit
    first = ElementTree.parse("out/trace.reqif").find(".//{*}SPEC-OBJECT")
    values = [it.get("THE-VALUE") for it in first.findall(".//{*}ATTRIBUTE-VALUE-STRING")]
    assert (values[0], *values[2:4]) == ("D-1", "specified", "proved")
    assert "<b>" not in Path("out/trace.html").read_text("utf-8")
    assert ",'=1+1" in Path("out/trace.csv").read_text("utf-8")
    again = cli("trace", "--srs", "door.etcs", "--no-prove", "--format", "reqif").out
    assert first.get("IDENTIFIER") in again
    assert not schema.is_valid(again.replace("LAST-CHANGE", "CHANGE"))
    schema.validate(
        cli("trace", "--srs", "door.etcs", "--status", "failed", "--format", "reqif").out
    )


def test_the_clauses_are_exported_too(cli, schema):
    exported = cli("trace", ROOT, "--section", "3.8.4", "--format", "reqif").out
    schema.validate(exported)
    assert 'THE-VALUE="3.8.4.1.1"' in exported
