"""The results folder, as docs/long-runs.md describes it."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from rmsdsl.dsl.diagnostics import Diagnostic, Span, error
from rmsdsl.dsl.files import write_text
from rmsdsl.studies.running.answer import Answer
from rmsdsl.studies.running.job import Job, digest

FORMAT = 1
MARKER = "rmsdsl-results.json"


class Folder:
    """The saved answers of one job. Those of other jobs lie beside them, and are left alone."""

    def __init__(self, root: Path, job: Job[Any]) -> None:
        self.diagnostics: list[Diagnostic] = []
        self._place = root / job.fingerprint
        _claim(root)
        description = self._place / "study.json"
        if not description.exists():
            if any(root.glob("*/study.json")):
                message = "the results in this folder are of another model, other data or other options"
                hint = "they are kept, and this study starts anew beside them"
                self.diagnostics.append(Diagnostic("N620", message, Span.of_file(root), hint))
            about = {"title": job.problem.definition.title, **job.identity}
            write_text(description, json.dumps(about, ensure_ascii=False, indent=1) + "\n")

    def save(self, answer: Answer) -> Answer:
        path = self._path(answer.question)
        write_text(path, answer.to_json() + "\n")
        return replace(answer, file=path)

    def find(self, question: dict[str, Any]) -> Answer | None:
        path = self._path(question)
        return self._read(path) if path.exists() else None

    def answers(self) -> Iterator[Answer]:
        return filter(None, map(self._read, sorted(self._place.glob("solve-*.json"))))

    def _path(self, question: dict[str, Any]) -> Path:
        return self._place / f"solve-{digest(question)}.json"

    def _read(self, path: Path) -> Answer | None:
        try:
            answer = Answer.from_json(path.read_text("utf-8"))
            if self._path(answer.question) == path:
                return replace(answer, file=path)
        except (OSError, ValueError, KeyError, TypeError):
            pass
        message = "this result is damaged, and is not used"
        self.diagnostics.append(Diagnostic("W621", message, Span.of_file(path)))
        return None


def _claim(root: Path) -> None:
    marker = root / MARKER
    if not marker.exists():
        write_text(marker, json.dumps({"format": FORMAT}) + "\n")
        return
    try:
        found = json.loads(marker.read_text("utf-8"))["format"]
    except (OSError, ValueError, KeyError, TypeError):
        message = "this file does not say which format the results folder has"
        raise error("E622", message, Span.of_file(marker), "give another folder") from None
    if found != FORMAT:
        message = f"the results folder has format {found}, and this release reads format {FORMAT}"
        raise error("E622", message, Span.of_file(marker), "upgrade rmsdsl, or give another folder")
