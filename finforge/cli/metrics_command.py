"""finforge metrics"""

import finforge as ff
from finforge.cli.options import AsJson, CsvFile, Designs, Settings, check_table_path, load_all
from finforge.cli.output import emit, side_by_side, tell, working
from finforge.support.labels import metric_labels
from finforge.support.spreadsheets import write_csv


def metrics(sources: Designs, csv: CsvFile = None, settings: Settings = None, as_json: AsJson = False) -> None:
    """Areas, volumes and masses, side by side."""
    designs = load_all(sources, settings)
    check_table_path(csv, sources, designs)
    records, rows, warnings = [], [], {}
    for design in designs:
        with working(design.name):
            part = ff.build(design)
        records.append(part.to_dict())
        rows.append({"name": design.name, **part.metrics.to_dict()})
        warnings[design.name] = part.warnings
        if as_json:
            emit(records[-1])
    if csv:
        write_csv(csv, rows)
    if not as_json:
        side_by_side(records, metric_labels(records))
    tell(warnings)
