import re

from stepcore.report.tables import Cell, Table


def tabulars(table):
    """Each outer tabular as its rows of cells."""
    blocks = table.latex().split(r"\noindent")[1:]
    return [
        [line[:-3].split(" & ") for line in block.splitlines() if line.endswith(r" \\")] for block in blocks
    ]


def test_a_wide_table_goes_on_in_panels_that_repeat_its_keys_and_keep_parts_together():
    figures = [Cell.of(1_000_000 + number) for number in range(12)]
    row = [Cell.of(40), Cell.of(0.5), *figures]
    table = Table("t", "T", "n", ["tf", *"abcdef"], [row], ("best", "worst"), keys=2)
    panels = [panel[-1] for panel in tabulars(table)]
    # A figure of seven digits takes 5 ems with its gutter, and the page has 39.
    assert [len(cells) for cells in panels] == [8, 8]
    assert all(cells[:2] == ["40", "0.500"] for cells in panels)
    assert [cell for cells in panels for cell in cells[2:]] == [figure.text for figure in figures]
    assert r"\cmidrule(lr){3-4}\cmidrule(lr){5-6}\cmidrule(lr){7-8}" in table.latex()
    assert table.csv().startswith("n,tf,a (best),a (worst),b (best)")


def test_a_long_table_goes_on_in_blocks_and_a_rule_sets_off_its_mean():
    table = Table.of_rows("t", "T", ["n", "x"], [*([n, n] for n in range(100)), ["Mean", 49.5]])
    blocks = tabulars(table)
    assert all(block[0] == ["n", "x"] and len(block) <= 44 for block in blocks)
    assert [row[0] for block in blocks for row in block[1:]] == [*map(str, range(100)), "Mean"]
    assert "\\midrule\nMean & 49.5" in table.latex()


def test_long_text_is_wrapped_and_loses_nothing():
    texts = ["path-removal(ascent=subgradient, iterations=600, rules=structural)", "x" * 150]
    ((_, row),) = tabulars(Table.of_rows("t", "T", ["method", "message"], [texts]))
    for text, cell in zip(texts, row, strict=True):
        lines = re.sub(r"\\(begin|end){tabular}(\[t]{@{}l@{}})?", "", cell).split(r"\\")
        assert "".join(lines).replace(" ", "") == text.replace(" ", "") and max(map(len, lines)) < 40
