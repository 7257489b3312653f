from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.db import transaction

from handover.exchange.core.dataset import Outcome
from handover.exchange.merging.attachments import files_named_by
from handover.exchange.package.records import documents_in
from handover.exchange.read import read_file
from handover.management.base import FileCommand, prefix_findings_with_filename
from handover.services.importing.files import store_file, store_files
from handover.services.importing.imports import import_without_preview
from handover.services.importing.model_options import model_options
from portal.files.archives import decode_filename, iter_files
from portal.models import Project
from portal.progress import stage_progress
from portal.services.projects import check_new_project, create_project
from portal.tenancy.actors import Actor


class Command(FileCommand):
    help = "Import COBie workbooks, IFC models, submittal registers and packages into a project, all or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("slug", metavar="PROJECT")
        parser.add_argument("paths", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--create", action="store_true", help="create the project if it does not exist")
        parser.add_argument("--documents", type=Path, metavar="DIR", help="a folder or zip of documents to import")
        parser.add_argument("--facility", default="", metavar="NAME", help="the facility to import into, or to create")
        parser.add_argument("--dry-run", action="store_true", help="report, and change nothing")
        self.add_reading_arguments(parser)

    def handle(self, *, slug: str, paths: list[Path], documents: Path | None, dry_run: bool, **options: Any) -> None:
        self.check_author(options["author"])
        self.ensure_database()
        if options["create"] and not Project.objects.filter(slug=slug).exists():
            check_new_project(project := Project(name=slug, slug=slug))
        else:
            project = self.project(slug, "Add --create to make it.")
        datasets = []
        for path in paths:
            self.progress(0, f"Reading {path.name}")
            datasets.append(read_file(path, model=model_options(project), day_first=options["dates"]))
        files = store_files(project, iter_files(documents) if documents else [], self.progress, keep=not dry_run)
        originals = []
        for path in paths:
            files += store_files(project, documents_in(path, path.name), self.progress, keep=not dry_run)
            with path.open("rb") as file:
                originals.append(store_file(project, (decode_filename(path.name), file), keep=not dry_run))
        # Each workbook gets the files that it names. The last one also gets the files that no workbook names.
        shares = [files_named_by(dataset, files) for dataset in datasets]
        named = {file for share in shares for file in share}
        shares[-1] += [file for file in files if file not in named]
        total = Outcome()
        with transaction.atomic():
            actor = Actor.as_operator(project) if project.pk else create_project(user=None, project=project)
            for number, (original, dataset) in enumerate(zip(originals, datasets, strict=True)):
                outcome = import_without_preview(
                    actor=actor,
                    original=original,
                    incoming=dataset,
                    files=shares[number],
                    facility_name=options["facility"],
                    author=options["author"],
                    progress=stage_progress(self.progress, number / len(paths), (number + 1) / len(paths)),
                )
                if len(paths) > 1:
                    prefix_findings_with_filename(outcome, paths[number])
                total.add(outcome)
            transaction.set_rollback(dry_run)
        self.print_outcome(total, as_json=options["json"])
        if dry_run and not options["json"]:
            self.stdout.write("This was a dry run. Nothing was changed.")
