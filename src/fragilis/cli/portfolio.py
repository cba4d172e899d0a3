"""`fragilis portfolio`."""

from pathlib import Path
from typing import Annotated

import typer

import fragilis
from fragilis.cli import console
from fragilis.cli import options as o

app = typer.Typer(help="A fragility for every building, from a surrogate.", no_args_is_help=True)


@app.command()
def fit(
    table: o.TablePath,
    inputs: Annotated[str, o.text("COL,..", "The attributes of a building.")],
    output: o.Folder,
    categorical: Annotated[
        str | None, o.text("COL,..", "Inputs whose numbers are only codes.")
    ] = None,
    where: o.Where = None,
    im_name: o.ImName = None,
    im_unit: o.ImUnit = None,
    seed: o.Seed = 0,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    delimiter: o.Delimiter = None,
    decimal: o.Decimal = None,
    header: o.Header = None,
) -> None:
    """Train on buildings with median_<state> and dispersion_<state> columns."""
    from fragilis.files.output import check_folder

    check_folder(output, [table])
    with console.working("Training"):
        result = fragilis.fit_portfolio(
            o.TableFile(table, sheet, encoding, delimiter, decimal, header).read(),
            inputs=o.names("--inputs", inputs),
            categorical=o.names("--categorical", categorical) if categorical else (),
            where=o.conditions(where),
            im_name=im_name,
            im_unit=im_unit,
            seed=seed,
        )
        result.save(output)
    console.show_result(result.tables["validation"], output)


@app.command()
def predict(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="Holds surrogate.json.")],
    inventory: Annotated[Path, typer.Argument(help="One row a building.")],
    output: o.CsvFile,
    model: Annotated[Path | None, o.text("FILE", "Also save a model of every building.")] = None,
    names: Annotated[str | None, o.column("What to call the buildings in --model.")] = None,
    class_model: Annotated[
        Path | None, o.text("FILE", "Also save the model of their mixture.")
    ] = None,
    by: Annotated[str | None, o.column("The classes of --class-model.")] = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    delimiter: o.Delimiter = None,
    decimal: o.Decimal = None,
    header: o.Header = None,
) -> None:
    """Give each building of an inventory its medians and dispersions, with 95% intervals."""
    from fragilis.files.csv_out import csv_parts, csv_text
    from fragilis.files.models import stored_path
    from fragilis.files.output import write_file

    surrogate, inputs = (
        fragilis.read_surrogate(directory),
        [stored_path("surrogate", directory), inventory],
    )
    table = o.TableFile(inventory, sheet, encoding, delimiter, decimal, header).read()
    with console.working("Predicting"):
        models = {model: surrogate.building_model(table, names=names)} if model else {}
        models |= {class_model: surrogate.class_model(table, by=by)} if class_model else {}
        write_file(output, csv_parts(surrogate._predictions(table)), inputs=inputs)
        for path, made in models.items():
            write_file(path, made.to_json(), inputs=[*inputs, output])
    if class_model:
        print(csv_text(surrogate.variance(table, by=by)), end="")
