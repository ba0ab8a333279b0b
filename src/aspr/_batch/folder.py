"""The folder of ``write_ppr``. docs/many-seeds.md gives its layout.

Every file in it that is not Parquet is empty, since Polars reads all other files of a folder.
"""

import hashlib
import json
import os
import re
import socket
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._nodes.queries import Queries
from .._ranking.index import hubs_for
from .._ranking.ranker import MOST_PAIRED
from .._support.atomic import drafted_name, sync_folder
from .._support.extras import require
from .._support.types import StrPath
from .job import Job

VERSION = 1
RANKING = 3
"""The version of the rows of rho="auto". Those among few nodes are one version further."""
EARLIER_RANKINGS: dict[str, dict[str, int]] = {
    "0.2": {},
    "0.3": {"ranking": 2},
    "0.4": {"ranking": 3},
}
MARKER = "_SUCCESS"
CLAIM = re.compile(r"_aspr-v(\d+)-[0-9a-f]+")
PART = re.compile(r"part-(\d{6,})\.parquet")
METADATA_KEY = b"aspr"


class Folder(NamedTuple):
    path: Path
    facts: dict[str, Any]
    """All that decides the rows. Each file carries them."""

    @classmethod
    def of(cls, path: StrPath, job: Job, queries: Queries) -> "Folder":
        settings = job.settings
        pieces = (queries.part(start, 2**14) for start in range(0, queries.n, 2**14))
        facts = {
            "version": VERSION,
            "graph": job.graph.derived.get("digest", _graph_digest, job),
            "seeds": _digest(array for piece in pieces for array in piece.as_sets()),
            "seed_sets": queries.offsets is not None,
            "n_queries": queries.n,
            "queries_per_file": min(max(-(-queries.n // 64), 64), 8192),
            **settings._asdict(),
            "rho": settings.rho or "auto",
            "tol": settings.rho and settings.tol,
            "among": _digest(settings.allowed[:2]),
            "exclude": _digest(settings.allowed[2:]),
        }
        del facts["allowed"], facts["damping"]  # alpha says the same
        for name in ("degree_power", "debias"):  # earlier folders have neither
            if not facts[name]:
                del facts[name]
        if settings.allowed.allows_none:  # its digest is that of no among at all
            facts["among"] = "no node"
        if settings.rho is None:
            among = settings.allowed.among
            facts["ranking"] = RANKING + (among is not None and len(among) <= MOST_PAIRED)
            assert settings.damping
            table = job.graph.hubs
            if table and hubs_for(
                job.graph, settings.damping, settings.degree_power, settings.allowed
            ):
                facts["hubs"] = _digest([table.row_of, table.rows, str(table.spread).encode()])
        return cls(Path(path).absolute(), facts)

    @property
    def text(self) -> str:
        return json.dumps(self.facts, sort_keys=True)

    @property
    def claim(self) -> Path:
        return self.path / f"_aspr-v{VERSION}-{_digest([self.text.encode()])}"

    @property
    def n_parts(self) -> int:
        """There is a file even without queries, so that the table has its columns."""
        return max(-(-int(self.facts["n_queries"]) // int(self.facts["queries_per_file"])), 1)

    def part(self, number: int) -> Path:
        return self.path / f"part-{number:06}.parquet"

    def earlier_release(self) -> str | None:
        """The release with another ranking whose same call completed the folder, if any.

        A folder that such a release only began is refused.
        """
        facts = {key: value for key, value in self.facts.items() if key != "ranking"}
        for release, ranking in EARLIER_RANKINGS.items() if facts != self.facts else ():
            earlier = self._replace(facts=facts | ranking)
            if earlier.facts == self.facts or not earlier.claim.exists():
                continue
            if len(set(earlier._inspect())) < self.n_parts or not (self.path / MARKER).exists():
                raise self._refusal(
                    f"an unfinished run of aspr {release}, whose ranking was another, and the rows "
                    "of the two must not mix"
                )
            return release
        return None

    def begin(self) -> list[int]:
        """Claim the folder, and return the numbers of the parts that are missing."""
        if self.path.exists() and not self.path.is_dir():
            raise ValueError(f"{self.path} is a file; name a folder")
        self.path.mkdir(parents=True, exist_ok=True)
        present = set(self._inspect())
        if not self.claim.exists():
            self.claim.touch()
            try:
                self._check_claims()  # again, for a run that began at the same moment
            except ValueError:
                self.claim.unlink()
                raise
        missing = [number for number in range(self.n_parts) if number not in present]
        if missing:
            (self.path / MARKER).unlink(missing_ok=True)
        return missing

    def check_shared(self) -> None:
        if not (self.claim.exists() and os.access(self.path, os.W_OK)):
            raise ValueError(
                f"{socket.gethostname()} cannot write to the folder {self.path}; write_ppr needs a "
                "shared file system, on which every worker has the folder under the same path"
            )

    def finish(self) -> None:
        names = set(os.listdir(self.path))
        for part in map(self.part, range(self.n_parts)):
            if part.name not in names:
                raise ValueError(
                    f"{part} was written but is not there; it was removed meanwhile, or the "
                    "workers do not share this file system. Run again to write it"
                )
        for name in names:
            if PART.fullmatch(drafted_name(name) or ""):
                with suppress(PermissionError):  # on Windows, another run has it open
                    (self.path / name).unlink(missing_ok=True)
        sync_folder(self.path)  # so that after a power cut the marker implies the parts
        if MARKER not in names:
            (self.path / MARKER).touch()

    def _inspect(self) -> Iterator[int]:
        names = sorted(os.listdir(self.path))
        for name in names:
            if name.endswith(".parquet") and not name.startswith("."):
                yield self._check_part(name)
        self._check_claims()
        if MARKER in names and not self.claim.exists() and not any(map(PART.fullmatch, names)):
            raise self._refusal(f"the marker {MARKER} of another program")

    def _check_claims(self) -> None:
        for name in os.listdir(self.path):
            if (match := CLAIM.fullmatch(name)) and name != self.claim.name:
                self._check_version(int(match[1]))
                raise self._refusal(f"{name}, from a run with another graph, seeds or settings")

    def _check_part(self, name: str) -> int:
        parquet = require("pyarrow.parquet", "parquet", "Writing Parquet")
        if not (match := PART.fullmatch(name)):
            raise self._refusal(f"{name}, which would be read as part of the table")
        try:
            with open(self.path / name, "rb") as file:
                facts = dict(json.loads(parquet.read_metadata(file).metadata[METADATA_KEY]))
        except (OSError, ValueError, KeyError, TypeError):
            raise self._refusal(f"{name}, which is damaged or is not from write_ppr") from None
        self._check_version(facts.get("version"))
        for key in sorted(self.facts | facts, key=lambda key: key == "ranking"):
            if facts.get(key) != (value := self.facts.get(key)):
                other = {"graph": "another graph", "seeds": "other seeds"}.get(key)
                if key == "hubs":
                    other = "another table of hubs, or of none"
                if key == "ranking":
                    other = "the ranking of another version of aspr, which must not mix with these"
                if key in ("among", "exclude"):
                    other = f"other settings: another {key}"
                other = other or f"other settings: {key}={facts.get(key)!r}, not {value!r}"
                raise self._refusal(f"rows of {other}")
        if name != self.part(number := int(match[1])).name or number >= self.n_parts:
            raise self._refusal(f"{name}, which would be read as part of the table")
        return number

    def _check_version(self, version: Any) -> None:
        if version != VERSION:
            raise ValueError(
                f"{self.path} has layout version {version}, and this aspr writes {VERSION}; "
                "upgrade aspr, or name another folder"
            )

    def _refusal(self, what: str) -> ValueError:
        return ValueError(f"{self.path} holds {what}; move that away, or name another folder")


def _graph_digest(job: Job) -> str:
    start, values = job.names
    names = [str(start).encode()] if values is None else values.buffers()
    return _digest([bytes([job.graph.directed]), *job.graph.csr, *names])


def _digest(buffers: Iterable[Any]) -> str:
    digest = hashlib.sha256()
    for buffer in buffers:
        if isinstance(buffer, np.ndarray):
            buffer = np.ascontiguousarray(buffer)
        view = memoryview(b"" if buffer is None else buffer)
        digest.update(view.nbytes.to_bytes(8, "little"))
        digest.update(view)
    return digest.hexdigest()[:32]
