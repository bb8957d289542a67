"""Small files for the readers' tests."""

import io
import warnings
import zipfile

import openpyxl
import pytest

import djsp


def saved(folder, content, name="shop.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def workbook(**sheets):
    """An xlsx file's bytes. An underscore in a sheet's name stands for a space."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def with_notes(function, *arguments, **options):
    """The function's result, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


def refusal(function, *arguments, **options):
    """The message of the InputError that the function must raise, which is one line."""
    with pytest.raises(djsp.InputError) as raised:
        function(*arguments, **options)
    assert "\n" not in str(raised.value)
    return str(raised.value)


def routes(instance):
    return {job.name: [tuple(step) for step in job.operations] for job in instance.jobs}


def repacked(data, change):
    """A workbook with `change` applied to the bytes of each of its parts."""
    source, output = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in source.namelist():
            archive.writestr(name, change(source.read(name)))
    return output.getvalue()


def modes(instance):
    """Each job's steps, each as the duration on every machine that could do it."""
    return {
        job.name: [{one.machine: one.duration for one in step.choices} for step in job.operations]
        for job in instance.jobs
    }


def makespan(instance):
    return djsp.solve(instance, method="exact", objective="makespan", workers=1).makespan
