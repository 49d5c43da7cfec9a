"""Files that other people's tools wrote, against counts that were made without our readers."""

import csv

import pytest

from solverpart import InputError, read
from tests.data import public
from tests.formats.examples import heard


@pytest.mark.parametrize("kind", ["kicad", "yosys", "blif", "verilog", "hmetis", "metis", "hif"])
def test_public_samples(kind):
    listing = public("samples/samples.csv")
    rows = csv.DictReader(listing.read_text().splitlines())
    for row in (row for row in rows if row["file"].startswith(f"{kind}/")):
        path = listing.parent / row["file"]
        if path.suffix == ".fix":
            with pytest.raises(InputError, match="--fix-file"):
                read(path)
            continue
        circuit, _ = heard(read, path, literal=True)
        joining = sum(len(on) > 1 for on in circuit.nets.values())
        expected = [int(row[key]) for key in ("elements", "nets", "nets_with_2plus_elements")]
        assert [len(circuit.elements), len(circuit.nets), joining] == expected, row["file"]
