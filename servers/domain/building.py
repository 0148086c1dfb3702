"""Builds a domain's SQLite database in the cache, from its Table: files, its data file and its hooks."""

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hub.errors import HubbubError, Place, SourceError
from hub.serving import explain
from hub.snapshots import pinned
from hub.sources import is_file, read_bytes
from servers.cache import derived
from servers.domain.compared import compared_columns
from servers.domain.files import Domain
from servers.domain.imported import digest_of
from servers.tables.table import Table, read_table

if TYPE_CHECKING:
    import sqlalchemy as sa

# Raise it when the same files would give a different database.
_BUILD_VERSION = 4
DATABASE_FILE, SUMMARY_FILE = "data.db", "summary.txt"


def build_database(domain: Domain) -> Path:
    """Build the database if need be, and give its folder. That also has a sentence on what a data file held."""
    files = {name: (domain.folder / named.name, named.place) for name, named in domain.task.tables.items()}
    sources = {name: hashlib.sha256(read_bytes(*file)).hexdigest() for name, file in files.items()}
    compared = compared_columns(domain.task) if files else []
    data_file, load = domain.data_file, domain.hooks.get("load")
    digest = data_file and _digest(data_file)

    def build(folder: Path) -> None:
        # Only now, since the decoders and the parser mostly find the database built.
        import sqlalchemy as sa

        tables, summary = {name: read_table(*file, compared) for name, file in files.items()}, None
        if data_file and not load:
            summary = _replace_table(domain, tables, data_file, compared)
        engine = sa.create_engine(sa.URL.create("sqlite", database=str(folder / DATABASE_FILE)), poolclass=sa.NullPool)
        with engine.begin() as connection:
            for name, table in tables.items():
                _create_table(connection, name, table)
            try:
                if data_file and load:
                    summary = load(connection, data_file)
                domain.hooks.get("build", id)(connection)
            except Exception as error:
                raise HubbubError(explain(error)) from error
        if data_file and digest_of(data_file) != digest:
            raise HubbubError(f"{data_file} changed while it was being read")
        (folder / SUMMARY_FILE).write_text(str(summary or ""), encoding="utf-8")

    # Without a hook, the file's name may choose the table.
    data = data_file and (digest, None if load else data_file.stem)
    inputs = _BUILD_VERSION, sources, compared, domain.hook_sources, domain.hooks.get("DATA_VERSION"), data
    return derived("data", inputs, build)


def _digest(path: Path) -> str:
    if not is_file(path) and path.exists():
        raise SourceError(Place(str(path), 0), "this is not a file")
    try:
        return pinned(path, digest_of)
    except OSError as error:
        raise SourceError(Place(str(path), 0), f"cannot read it: {error.strerror}") from None


def _replace_table(domain: Domain, tables: dict[str, Table], path: Path, compared: list[str]) -> str:
    """Put a data file in place of the table that it is named after, or else the one whose columns it has."""
    if not tables:
        raise HubbubError(f"{domain.name} takes no data file: it has no Table: line, and no load function in hooks.py")
    new = read_table(path, compared=compared)
    lacking = {name: [c for c in table.columns if c not in new.columns] for name, table in tables.items()}
    named = [name for name in tables if name.lower() == path.stem.lower()]
    fitting = named or [name for name in tables if not lacking[name]] or list(tables)
    if len(fitting) > 1:
        raise SourceError(Place(str(path), 0), f"name this file after the table that it is for: {', '.join(fitting)}")
    if lacking[name := fitting[0]]:
        raise SourceError(Place(str(path), 1), f"the table {name} needs the columns {', '.join(lacking[name])}")
    if not new.rows:
        raise SourceError(Place(str(path), 1), "there are no rows under the header")
    tables[name] = new
    return f"Read {len(new.rows):,} {'row' if len(new.rows) == 1 else 'rows'} into the table {name}."


def _create_table(connection: "sa.Connection", name: str, content: Table) -> None:
    import sqlalchemy as sa

    columns = []
    for index, column in enumerate(content.columns):
        kind = next((type(row[index]) for row in content.rows if row[index] is not None), str)
        # Callers' words are lower case, whatever the spreadsheet has.
        types: dict[type, sa.types.TypeEngine[Any]] = {int: sa.Integer(), float: sa.Float()}
        columns.append(sa.Column(column, types.get(kind, sa.Text(collation="NOCASE"))))
    table = sa.Table(name, sa.MetaData(), *columns)
    table.create(connection)
    if content.rows:
        connection.execute(table.insert(), [dict(zip(content.columns, row, strict=True)) for row in content.rows])
