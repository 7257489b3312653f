"""Importing this adds a row to the table of export formats. Only a test's child process does so."""

from handover.export_formats import FORMATS, FormatRow, Scope


def write_names(dataset, out, options):
    names = sorted(asset.name for asset in dataset["component"])
    out.write(" ".join([options.schema, options.system, *names]).encode())
    return []


FORMATS["trial"] = FormatRow(
    name="trial",
    label="Trial list",
    description="The names of the assets.",
    suffix=".txt",
    builders="EDITORS",
    dataset_writer=f"{__name__}.write_names",
    scope=Scope.ONE_FACILITY,
    schemas=("V1", "V2"),
    needs_system=True,
)
