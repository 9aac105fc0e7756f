import json

import pytest

from eewbox_host import cli


@pytest.fixture
def sim(tmp_path, capsys):
    """The lines of `eewbox sim --json` for these files or texts."""

    def run(*inputs, options="--area 222 --coast 220", seconds=1):
        paths = []
        for number, each in enumerate(inputs):
            paths.append(tmp_path / f"{number}.xml" if isinstance(each, str) else each)
            if isinstance(each, str):
                paths[-1].write_text(each, encoding="utf-8")
        status = cli.main(["sim", *map(str, paths), *options.split(), "--json", "--for", str(seconds)])
        printed = capsys.readouterr()
        assert (status, printed.err) == (0, "")
        return [json.loads(line) for line in printed.out.splitlines()]

    return run
