"""The public functions that read, write, check and export an instance."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from mrplan.api.inputs import File, notes_as_warnings

if TYPE_CHECKING:
    from mrplan.files.instances.opening import Source
    from mrplan.models.instance import Instance


def read_instance(instance: Source = "paper") -> Instance:
    """Read an instance. Whatever looks wrong in it comes as an `InputWarning`.

    Args:
        instance: A .toml, .json, .csv, .tsv, .xlsx, .xls or .ods file, a folder of a plant's CSV
            files, or a built-in name: "paper" (the default, the paper's example), or the
            synthetic "monthly", "plant" and "five-year". An `Instance` is returned as it is.

    Raises:
        InputError: It cannot be read, or is not valid. Each fault names its key or cell.
    """
    from mrplan.files.instances.opening import open_instance

    with notes_as_warnings() as notes:
        return open_instance(instance, notes)


def write_instance(instance: Source, file: File) -> None:
    """Write an instance to a new file. In all formats but JSON, meanings and units come with it.

    Args:
        instance: An `Instance`, a path or a built-in name.
        file: Its suffix sets the format: .toml, .json, .csv, .tsv or .xlsx. In a workbook, a plant
            gets a sheet for each subject, such as families and forecasts. A name with no suffix,
            or with a slash at its end, gives those sheets as a folder of CSV files.

    Raises:
        InputError: The file exists, or the folder is not empty. Nothing is ever overwritten.
    """
    from mrplan.files.instances import templates

    templates.write_instance(read_instance(instance), file)


def check(instance: Source) -> list[str]:
    """Test whether an instance has a feasible plan, and say what looks wrong in its figures.

    Args:
        instance: An `Instance`, a path or a built-in name.

    Returns:
        Each warning as text, such as minutes that seem to be given as hours. If feasibility is too
        hard to decide soon, the first says so.

    Raises:
        InputError: The instance is not valid, or its profit has no bound.
        InfeasibleError: No plan is feasible. The message says what is lacking.
    """
    from mrplan.files.instances.opening import open_instance
    from mrplan.models.diagnostics.data_warnings import check_warnings
    from mrplan.solvers.exact.infeasibility.check import require_feasible

    with notes_as_warnings() as notes:
        instance = open_instance(instance, notes, with_data_warnings=False)
    return require_feasible(instance) + check_warnings(instance)


def export(instance: Source, file: File, *, emission_limit: float | None = None) -> None:
    """Write the model for another solver. It maximises profit, in the instance's money.

    Args:
        instance: An `Instance`, a path or a built-in name.
        file: A new file, whose suffix sets the format. .nl and .gms hold the exact model. So do
            .lp and .mps for a linear plant; for any other they hold a relaxation, whose optimum
            is an upper bound on profit. CBC minimises an .mps file, so give it .lp.
        emission_limit: The most that may be emitted over all periods, in the instance's unit of
            carbon. By default there is no limit.

    Raises:
        InputError: The file exists, or has another suffix.
        InfeasibleError: A relaxation was asked for, and no plan is feasible.
    """
    from mrplan.files.export import export_model
    from mrplan.models.diagnostics.scaling import scale_warnings

    instance = read_instance(instance)
    export_model(instance, Path(file), emission_limit)
    with notes_as_warnings() as notes:
        notes += scale_warnings(instance.data)
