"""The command that loads a domain's data for good."""

from argparse import Namespace
from contextlib import closing
from functools import partial

from hub.errors import HubbubError
from hubbub.cli.output import Output
from servers.domain.building import SUMMARY_FILE, build_database
from servers.domain.data import DomainData
from servers.domain.files import Domain, find_task_file
from servers.domain.grammar import load_grammar
from servers.domain.imported import Imports, digest_of
from servers.domain.queries import check_queries


def import_data(args: Namespace, output: Output) -> None:
    if bool(args.file) == args.reset:
        raise HubbubError("import takes either a FILE or --reset")
    task_file = find_task_file(args.domain)
    imports, name = Imports(task_file), task_file.stem
    if args.reset:
        summary = f"{name} is back on its own data." if imports.forget() else f"Nothing was imported into {name}."
    else:
        domain = Domain(task_file, args.file)
        digest = digest_of(args.file) if args.file.is_file() else ""
        # Nothing is kept unless the whole domain works on it.
        with closing(DomainData(domain)) as data:
            check_queries(domain, data)
        load_grammar(domain)
        summary = (build_database(domain) / SUMMARY_FILE).read_text(encoding="utf-8")
        if "add_import" in domain.hooks:
            outcome = imports.change(partial(domain.hooks["add_import"], args.file))
        else:
            companions = domain.hooks["companions"](args.file) if "companions" in domain.hooks else []
            imports.keep(args.file, digest, companions)
            outcome = f"{name} now runs on {args.file.name}."
        summary = f"{summary} {outcome}".strip()
    output.write({"domain": name, "summary": summary}, summary)
