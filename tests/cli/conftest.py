import csv
import json

import pytest

from pasgal_ti.cli import main

LINKS = 'Source,Target,Weight\n=cmd,b,1\nb,=cmd,2\nb,"[red]x,y",2.5\nNA,\x1b[2J,1\n'


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command in a folder with links.csv and pairs.csv. Gives its output, or its error."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "links.csv").write_text(LINKS)
    (tmp_path / "pairs.csv").write_text("Destination,Origin\nb,=cmd\nNA,b\n")

    def run(line, status=0, warnings=0):
        found, printed = main(line.split()), capsys.readouterr()
        assert (found, printed.err.count("\n")) == (status, (status != 0) + warnings), printed.err
        if status == 2 or warnings:
            return printed.err
        return json.loads(printed.out) if "--json" in line else printed.out

    return run


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.reader(file))
