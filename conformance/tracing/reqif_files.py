"""Reads and writes ReqIF, the exchange format of requirements tools, with the `reqif` library."""

import html
import re
import uuid
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from reqif.models.reqif_core_content import ReqIFCoreContent
from reqif.models.reqif_data_type import ReqIFDataTypeDefinitionString
from reqif.models.reqif_namespace_info import ReqIFNamespaceInfo
from reqif.models.reqif_req_if_content import ReqIFReqIFContent
from reqif.models.reqif_reqif_header import ReqIFReqIFHeader
from reqif.models.reqif_spec_hierarchy import ReqIFSpecHierarchy
from reqif.models.reqif_spec_object import ReqIFSpecObject, SpecObjectAttribute
from reqif.models.reqif_spec_object_type import ReqIFSpecObjectType, SpecAttributeDefinition
from reqif.models.reqif_specification import ReqIFSpecification
from reqif.models.reqif_specification_type import ReqIFSpecificationType
from reqif.models.reqif_types import SpecObjectAttributeType
from reqif.object_lookup import ReqIFObjectLookup
from reqif.parser import ReqIFParser
from reqif.reqif_bundle import ReqIFBundle
from reqif.unparser import ReqIFUnparser

from etcs.spec.editing.sheets import Sheet
from etcs.support.diagnostics import FilePlace, input_error
from etcs.support.junit import fit_for_xml

_STRING = SpecObjectAttributeType.STRING
# Tools know the identifier and the text of a requirement by these names.
_USUAL_NAMES = {"id": "ReqIF.ForeignID", "text": "ReqIF.Text", "label": "ReqIF.Name"}


def as_reqif(sheet: Sheet, title: str, remark: str = "") -> str:
    """A document with an object for each row, and a text attribute for each column.

    The first column identifies an object, so that a tool can update it from a later export.
    """
    now = datetime.now(UTC).isoformat(timespec="seconds")
    header = ReqIFReqIFHeader(
        identifier=f"_{uuid.uuid4()}",
        creation_time=now,
        req_if_tool_id="etcs",
        req_if_version="1.0",
        source_tool_id="etcs",
        title=fit_for_xml(title),
    )
    content = ReqIFCoreContent(_content(sheet, fit_for_xml(title), fit_for_xml(remark), now))
    namespaces, lookup = ReqIFNamespaceInfo.create_default(), ReqIFObjectLookup.empty()
    return str(ReqIFUnparser.unparse(ReqIFBundle(namespaces, header, content, False, lookup, [])))


def _content(sheet: Sheet, title: str, remark: str, now: str) -> Any:
    def named(*name: str) -> dict[str, str]:
        return {"identifier": _identifier(*name), "last_change": now}

    longest = max([100_000, *(len(cell) for row in sheet.rows for cell in row)])
    text = ReqIFDataTypeDefinitionString(**named("text"), long_name="text", max_length=str(longest))
    columns = [
        SpecAttributeDefinition(
            attribute_type=_STRING,
            datatype_definition=text.identifier,
            long_name=_USUAL_NAMES.get(name, name),
            **named("column", name),
        )
        for name in sheet.columns
    ]
    kind = ReqIFSpecObjectType(
        **named("kind"), long_name="Requirement", attribute_definitions=columns
    )
    objects = [
        ReqIFSpecObject(
            attributes=[
                SpecObjectAttribute(_STRING, column.identifier, fit_for_xml(cell))
                for column, cell in zip(columns, row, strict=True)
            ],
            spec_object_type=kind.identifier,
            **named("object", row[0]),
        )
        for row in sheet.rows
    ]
    places = [
        ReqIFSpecHierarchy(**named("place", it.identifier), spec_object=it.identifier, level=1)
        for it in objects
    ]
    trace = ReqIFSpecificationType(**named("trace"), long_name="Trace")
    document = ReqIFSpecification(
        **named("document", title),
        long_name=title,
        description=remark or None,
        specification_type=trace.identifier,
        children=places or None,
    )
    return ReqIFReqIFContent([text], [kind, trace], objects, None, [document])


def _identifier(*name: str) -> str:
    return f"_{uuid.uuid5(uuid.NAMESPACE_OID, ' '.join(('etcs', *name)))}"


def objects_in(text: str, path: Path) -> Iterator[tuple[int, dict[str, str], str]]:
    """Each object's line, its attributes as plain text by their names, and its own name.

    An object inherits the `ReqIF.Prefix` of the document that holds it.
    """
    bundle = _parsed(text, path)
    content = bundle.core_content and bundle.core_content.req_if_content
    if not content:
        return
    names = {
        definition.identifier: definition.long_name or ""
        for kind in content.spec_types or ()
        for held_in in ("attribute_definitions", "spec_attributes")
        for definition in getattr(kind, held_in, None) or ()
    }

    def values(attributes: Any) -> dict[str, str]:
        return {names.get(it.definition_ref, ""): _plain(it) for it in attributes or ()}

    prefixes = {
        place.spec_object: values(document.values).get("ReqIF.Prefix", "")
        for document in content.specifications or ()
        for place in bundle.iterate_specification_hierarchy(document)
    }
    for it in content.spec_objects or ():
        attributes = {"ReqIF.Prefix": prefixes.get(it.identifier, ""), **values(it.attributes)}
        yield it.xml_node.sourceline or 0, attributes, it.long_name or it.identifier


def _parsed(text: str, path: Path) -> Any:
    if "<!DOCTYPE" in text:
        raise input_error(path, "syntax", "this is not ReqIF, which has no DOCTYPE")
    # The text is decoded already, so the encoding that it declares does not hold.
    text = re.sub(r"\A(\s*)<\?xml[^>\n]*\?>", r"\1", text)
    try:
        bundle = ReqIFParser.parse_from_string(text)
        if bundle.exceptions:
            raise ValueError(bundle.exceptions[0].get_description())
    except Exception as error:  # The library raises errors of many kinds for a malformed file.
        line = re.search(r"line (\d+), column", str(error))
        place = FilePlace(str(path), int(line[1]) if line else 0)
        reason = str(error).partition(" (<string>")[0][:200] or "an element is missing or misplaced"
        raise input_error(place, "syntax", f"this is not valid ReqIF: {reason}") from None
    return bundle


def _plain(attribute: Any) -> str:
    text = attribute.value if isinstance(attribute.value, str) else ""
    if attribute.attribute_type is SpecObjectAttributeType.XHTML:
        text = re.sub(r"</?(?:[\w-]+:)?(?:p|div|br|li|td|th)\b[^>]*>", " ", text)
        text = html.unescape(re.sub(r"<[^>]*>", "", text))
    return " ".join(text.split())
