"""The page of a reconciliation: the difference over time, with its likely causes marked."""

from cli.report import charts
from cli.report.charts import Chart, Series
from cli.report.page import environment
from projections import api


def page(result: api.Diagnosis, file: str, entry: int) -> str:
    days, likeliest = list(result.differences_bp), [r for r in result.findings if r.rank == 1]
    lines = [Series("difference", "price", result.differences_bp)]
    if is_corrected := result.corrected_bp != result.differences_bp:
        lines.append(Series("corrected", "gross", result.corrected_bp))
    pins = {
        next((day for day in days if day >= row.date), days[-1]): str(row.break_number)
        for row in reversed(likeliest)
    }
    template = environment().get_template("reconciliation.html")
    return template.render(
        d={"seal": None},
        result=result,
        file=file,
        entry=entry,
        days=days,
        frame=charts,
        likeliest=likeliest,
        is_corrected=is_corrected,
        pins=pins,
        differences=Chart(days, lines, 230, zero=True, top=32 if pins else 10),
        steps=Chart(days, [Series("", "", result.steps_bp)], 110, zero=True),
    )
