"""The sections that end every report: warnings, the rows used, and how to repeat the run."""

from collections import Counter

from fragilis.model.provenance import LeftOut, Provenance, RowLedger
from fragilis.report.blocks import Block, Code, Facts, Notices, Paragraph, Section, Table
from fragilis.report.text import counted, fixed

_NOTICES_OF_A_KIND = 100
_ROW_NUMBERS = 50


def closing_sections(
    provenance: Provenance, command: str, method: Section | None = None
) -> list[Section]:
    """Return the warnings, the account of the rows, the `method`, and the command."""
    sections = [_warnings(provenance)]
    if provenance.rows is not None:
        sections.append(_rows(provenance.rows))
    if method is not None:
        sections.append(method)
    return [*sections, _reproduction(provenance, command)]


def _warnings(provenance: Provenance) -> Section:
    seen: Counter[str] = Counter()
    shown = []
    for notice in provenance.warnings:
        seen[notice.kind] += 1
        if seen[notice.kind] <= _NOTICES_OF_A_KIND:
            shown.append(notice)
    blocks: list[Block] = [Notices(shown) if shown else Paragraph("There were no warnings.")]
    if hidden := len(provenance.warnings) - len(shown):
        blocks.append(
            Paragraph(
                f"Only the first {_NOTICES_OF_A_KIND} warnings of each kind are listed. The "
                f"command prints them all, with the {hidden:,} not shown here."
            )
        )
    return Section("Warnings", blocks, new_page=len(shown) > 10)


def _rows(ledger: RowLedger) -> Section:
    left_out = sum(entry.count for entry in ledger.left_out)
    total = f"{counted(ledger.read, 'row')} read = {ledger.used:,} used + {left_out:,} left out."
    blocks: list[Block] = [Paragraph(total)]
    if ledger.left_out:
        rows = [(one.reason, _row_numbers(one), fixed(one.count)) for one in ledger.left_out]
        header = ("Reason", "Rows, as numbered in the file", "Count")
        blocks.append(Table("Rows left out, by reason.", header, rows, text_columns=2))
    return Section("Rows used and left out", blocks)


def _row_numbers(entry: LeftOut) -> str:
    shown = entry.rows[:_ROW_NUMBERS]
    more = entry.count - len(shown)
    return ", ".join(map(str, shown)) + (f" and {more:,} more" if shown and more else "")


def _reproduction(provenance: Provenance, command: str) -> Section:
    facts = {"Version of fragilis": provenance.version}
    if provenance.seed is not None:
        facts["Random seed"] = str(provenance.seed)
    blocks: list[Block] = []
    if command:
        blocks += [Paragraph("This command makes the same results again:"), Code(command)]
    blocks.append(Facts(facts))
    if provenance.inputs:
        rows = [(file.name, file.sha256) for file in provenance.inputs]
        blocks.append(Table("Inputs.", ("File", "SHA-256 checksum"), rows, text_columns=2))
    return Section("Reproducing this report", blocks)
