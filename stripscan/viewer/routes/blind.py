"""Blind reading. These answers hold nothing that the product found, no file's name, and no other reader's reads."""

import hashlib
import os
from dataclasses import asdict
from typing import Annotated

from fastapi import APIRouter, Body, Response

from fhrcore.agreement.findings import CATEGORIES
from fhrcore.guidelines import get_guideline
from stripscan.batch import blind_reads
from stripscan.batch.blind_reads import BlindRead
from stripscan.viewer import payloads
from stripscan.viewer.items import Item
from stripscan.viewer.routes.common import TheItem, TheStudy, TheWorkspace, as_json, pick

router = APIRouter(prefix="/api/blind")


@router.get("")
def strips(workspace: TheWorkspace, study: TheStudy, reader: str) -> Response:
    """Each reader has an order of their own, so that neither the files' order nor tiredness favours a strip."""
    own, guideline = blind_reads.load(study.results, reader), get_guideline(study.guideline)

    def turn(numbered: tuple[int, Item]) -> bytes:
        return hashlib.sha256(os.fsencode("".join(reader.casefold().split()) + numbered[1].entry.name)).digest()

    return as_json(
        {
            "guideline": guideline.title,
            "categories": list(zip(CATEGORIES, guideline.categories, strict=True)),
            "strips": [
                {"id": number, "read": asdict(own[item.entry.name]) if item.entry.name in own else None}
                for number, item in sorted(enumerate(workspace.items), key=turn)
                if item.verdict[0] not in ("unusable", "gone")
            ],
        }
    )


@router.get("/{item_id}")
def strip(workspace: TheWorkspace, _: TheStudy, item: TheItem) -> Response:
    """A scan is read from its own pages, since the trace that was taken from it is a finding too."""
    if item.entry.is_scan:
        return as_json({"page_count": len(workspace.keep(item).own_pages)})
    return as_json(payloads.bare_record(workspace.open(item)))


@router.get("/{item_id}/pages/{number}")
def page(workspace: TheWorkspace, _: TheStudy, item: TheItem, number: int) -> Response:
    return Response(pick(workspace.keep(item).own_pages, number), media_type="image/jpeg")


@router.put("/{item_id}")
def save(
    study: TheStudy,
    item: TheItem,
    reader: Annotated[str, Body()],
    baseline_bpm: Annotated[float | None, Body()] = None,
    category: Annotated[str | None, Body()] = None,
    note: Annotated[str, Body()] = "",
) -> Response:
    read = BlindRead(baseline_bpm, category, note, study.guideline)
    blind_reads.save(study.results, reader, item.entry.name, read)
    return as_json(asdict(read))
