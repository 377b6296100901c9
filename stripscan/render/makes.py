"""Papers and charts that are often met, each with the monitor that prints on it, varied at random."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stripscan.render import chance
from stripscan.render.chance import GREY, LIME, PINK, YELLOW, near, pick, random_monitor, random_paper
from stripscan.render.style import BLACK, GREEN, RED, Band, Monitor, Paper

Style = tuple[Paper, Monitor]

DOT_FONTS = ("5x7", "5x7", "DejaVuSansMono@10", "DejaVuSansMono@12", "DejaVuSansMono-Bold@11", "DejaVuSans@10")
SCREEN_FONTS = ("DejaVuSans", "DejaVuSans", "Aileron", "cmss10", "DejaVuSans@11", "DejaVuSansMono@12", "STIXGeneral")
PHILIPS_CAPTIONS = (
    "%H:%M, %d %b %Y, {cm:g} cm/min",
    "%H:%M, %d Ноя %Y, {cm:g} см/мин",
    "%H:%M %m/%d/%y {cm:g}cm/min",
    "%H:%M %d.%m.%y {cm:g}cm/min",
    "%H:%M %d %b %Y  US TOCO {cm:g} CM/MIN",
    "* %H:%M:%S %d/%m/%Y  {cm:g} cm/min",
    "*%H:%M",
)
SETTINGS = ("FMP 32% (15%)", "-TOCOext", "mat.SpO2 97%", "mat.HR 84/min", "NBP 118/72(85)", "Pulse 76 bpm", "UC ADJ")
CHART_SCALES = (  # range in bpm, bpm between numbers
    *(((50, 220), 20), ((50, 210), 20), ((50, 210), 30), ((30, 240), 30), ((30, 240), 30), ((60, 200), 20)),
    *(((60, 210), 30), ((40, 220), 20), ((50, 200), 10), ((60, 220), 20), ((40, 200), 20), ((60, 180), 20)),
)
CYAN, MINT, BLUE = (0.1, 0.95, 0.97), (0.6, 0.87, 0.6), (0.78, 0.88, 0.97)


def philips(rng: np.random.Generator) -> Style:
    """Philips and HP: 50-210 in green, or 30-240 in red with a heavy line each 3 cm."""
    american = rng.random() < 0.45
    paper = replace(
        random_paper(rng),
        bpm_range=(30, 240) if american else (50, 210),
        fhr_mm=70 if american else 80,
        gap_mm=rng.uniform(10, 14) if american else rng.uniform(5, 11),
        toco_mm=40,
        line_bpm=10 if american else 5,
        number_bpm=30 if american else 20,
        toco_line=10,
        toco_number=20,
        column_mm=5,
        heavy_column_mm=30 if american else 10,
        fold_mm=pick(rng, (90, 100)) if american else 100,
        colour=near(rng, (0.93, 0.45, 0.42) if american else pick(rng, (GREEN, GREEN, (0.7, 0.25, 0.4))), 0.05),
        bands=(),
        numbers_in_margin=False,
        words=chance.CHECKLIST if rng.random() < 0.5 else (),
        gap_words=("REORDER 4410-0712", str(rng.integers(10_000, 99_999))) if rng.random() < 0.4 else (),
    )
    caption = pick(rng, PHILIPS_CAPTIONS)
    return paper, replace(
        random_monitor(rng),
        speed_cm_min=3 if american else pick(rng, (1, 1, 1, 2, 3)),
        ink=near(rng, pick(rng, (BLACK, BLACK, (0.45, 0.42, 0.42))), 0.05),
        toco_ink=None,
        pen_mm=rng.uniform(0.16, 0.4),
        caption=caption,
        caption_every_min=10,
        caption_on_top=False,
        caption_flag=None if "*" in caption else pick(rng, ("tick", None)),
        extra_stamps_s=tuple(rng.uniform(0, 3600, rng.poisson(2))),
        font=pick(rng, DOT_FONTS if rng.random() < 0.6 else ("DejaVuSans", "DejaVuSansMono-Bold")),
        movement_trace=False,
        mark_style=pick(rng, ("arrow", "tick")),
        settings=tuple(pick(rng, SETTINGS) for _ in range(rng.integers(3))),
    )


def toitu(rng: np.random.Generator) -> Style:
    """Coloured bands, pale numbers, a flag each minute, and an actogram over the TOCO."""
    middle, outer = near(rng, pick(rng, (YELLOW, LIME)), 0.03), near(rng, pick(rng, (PINK, (0.93, 0.85, 0.88))), 0.03)
    bands = (Band(0, 100, outer), Band(100, 120, middle), Band(160, 180, middle), Band(180, 300, outer))
    paper = replace(
        random_paper(rng),
        bpm_range=(50, 210),
        fhr_mm=80,
        gap_mm=rng.uniform(7, 11),
        toco_mm=40,
        line_bpm=5,
        number_bpm=20,
        toco_line=5,
        toco_number=25,
        column_mm=10,
        heavy_column_mm=pick(rng, (10, 30, 50)),
        fold_mm=150,
        colour=near(rng, pick(rng, ((0.4, 0.65, 0.55), GREEN, (0.5, 0.5, 0.5))), 0.06),
        bands=pick(rng, (bands, bands, (*bands, Band(120, 160, BLUE)), ())),
        number_mm=rng.uniform(1.5, 2.2),
        number_strength=rng.uniform(0.5, 1),
        numbers_in_margin=False,
        kpa_axis=False,
        words=(),
        cal_bpm=(80, 160),
        gap_words=(f"{rng.integers(20_000):07d}",) if rng.random() < 0.5 else (),
    )
    icon = rng.random() < 0.75
    return paper, replace(
        random_monitor(rng),
        ink=near(rng, BLACK, 0.06),
        toco_ink=None,
        caption="%H:%M",
        caption_place="top",
        caption_flag="flag",
        minute_flags=True,
        speed_caption="{mm:g}" if icon else "ACT/OFF {mm:g}mm/M",
        speed_icon=icon,
        font=pick(rng, DOT_FONTS),
        mark_style=pick(rng, ("block", "tick")),
        movement_bars=True,
        bars_between_panels=True,
        movement_trace=False,
        movement_spikes=rng.random() < 0.7,
    )


def sonicaid(rng: np.random.Generator) -> Style:
    """Plain paper on which the monitor prints a black grid, with small numbers between the lines."""
    ink, font = near(rng, BLACK, 0.07), pick(rng, DOT_FONTS)
    paper = random_paper(rng)
    pitch_mm = 10 * paper.fhr_mm / (paper.bpm_range[1] - paper.bpm_range[0])
    paper = replace(
        paper,
        line_bpm=10,
        colour=ink,
        bands=(),
        font=font,
        number_mm=rng.uniform(1.4, 2),
        number_strength=1,
        number_rise_mm=pick(rng, (0, pitch_mm / 2)),
        numbers_in_margin=False,
        kpa_axis=False,
        words=(),
        makers_marks=False,
        column_dashes=pick(rng, (None, (0.25, 0.35))),
        row_dashes=pick(rng, (None, (0.25, 0.35))),
    )
    return paper, replace(
        random_monitor(rng),
        ink=ink,
        toco_ink=None,
        pen_mm=rng.uniform(0.4, 0.75),
        font=font,
        caption_place=pick(rng, ("between", "above", "below")),
        caption_flag=pick(rng, (None, "triangle")),
        movement_trace=False,
    )


def chart(rng: np.random.Generator) -> Style:
    """A central station's or an app's: any aspect and range, with its numbers in the margins."""
    (low, high), number_bpm = pick(rng, CHART_SCALES)
    fhr_mm, line_bpm, speed = rng.uniform(60, 90), pick(rng, (5, 10, 10, 10)), float(np.exp(rng.uniform(-0.5, 1.2)))
    one_pitch, pitch_mm = rng.random() < 0.4, 10 * fhr_mm / (high - low)
    column_mm = 10 * speed / pick(rng, (1, 2) if speed < 1.6 else (2, 3, 6))
    grey, number_mm, font = rng.uniform(0.2, 0.8), rng.uniform(1.8, 4), pick(rng, SCREEN_FONTS)
    normal = Band(pick(rng, (110, 110, 120)), 160, near(rng, pick(rng, (GREY, MINT, CYAN, LIME, BLUE)), 0.03))
    outside = (Band(0, 110, (1, 0.9, 0.9)), Band(160, 300, (1, 0.9, 0.9)))
    thin_line_mm, dashes = rng.uniform(0.12, 0.4), pick(rng, (None, None, (1.5, 1.5), (0.4, 0.6)))
    paper = Paper(
        bpm_range=(low, high),
        fhr_mm=fhr_mm,
        gap_mm=pick(rng, (0, 0.5, 0.5, 1)) * pitch_mm if one_pitch else rng.uniform(1, 14),
        toco_mm=0 if rng.random() < 0.15 else 10 * pitch_mm if one_pitch else rng.uniform(25, 50),
        margin_mm=3.6 * number_mm + 3,
        line_bpm=line_bpm,
        number_bpm=number_bpm,
        toco_line=10 if one_pitch else pick(rng, (5, 10, 20)),
        toco_number=20,
        column_mm=column_mm,
        heavy_column_mm=10 * speed * pick(rng, (1, 1, 1, 5)),
        colour=(grey, grey, grey) if rng.random() < 0.7 else near(rng, pick(rng, chance.GRID_COLOURS), 0.07),
        thin_line_mm=thin_line_mm,
        heavy_line_mm=thin_line_mm * rng.uniform(1, 1.7),
        thin_strength=rng.uniform(0.4, 1),
        unevenness=pick(rng, (0, 0.2)),
        bands=pick(rng, ((), (), (normal,), (normal,), outside)),
        font=font,
        number_mm=number_mm,
        numbers_in_margin=rng.random() < 0.85,
        margin_sides=pick(rng, (("left", "right"), ("left", "right"), ("left",), ("right",))),
        margin_numbers_mm=1.4 * number_mm + rng.uniform(0.3, 1.5),
        number_colour=near(rng, pick(rng, (BLACK, (0.4, 0.4, 0.4))), 0.03),
        numbers_break_lines=False,
        kpa_axis=False,
        limit_bpm=(110, 160) if rng.random() < 0.2 else (),
        limit_colour=pick(rng, (RED, GREEN, (0.3, 0.3, 0.3))),
        column_dashes=dashes,
        row_dashes=dashes if rng.random() < 0.3 else None,
        heavy_column_colour=RED if rng.random() < 0.1 else None,
        frame_mm=pick(rng, (0, 1.5 * thin_line_mm)),
        makers_marks=False,
        tint=(0.91, 0.91, 0.91) if rng.random() < 0.3 else None,
        dark=rng.random() < 0.08,
    )
    cue, ink = rng.random(), pick(rng, (BLACK, BLACK, (0.25, 0.25, 0.25), *chance.COLOURED_INKS))
    return paper, replace(
        random_monitor(rng),
        speed_cm_min=speed,
        ink=near(rng, ink, 0.04),
        toco_ink=pick(rng, (None, BLACK)),
        second_ink=pick(rng, (None, (0.8, 0.1, 0.7), (0.1, 0.55, 0.2))),
        pen_mm=max(thin_line_mm * rng.uniform(1, 1.8), 0.2),
        steep_strength=1,
        caption=pick(rng, ("%H:%M", "%H:%M", "%H:%M:%S")) if cue < 0.6 else "",
        caption_every_min=pick(rng, (5, 5, 10) if speed < 2 else (1, 2, 5)),
        caption_on_top=False,
        caption_place=pick(rng, ("below", "below", "below", "between", "above")),
        caption_align=pick(rng, ("centre", "centre", "left")),
        minute_numbers=pick(rng, ("{minutes}'", "{minutes} min", "{minutes}")) if 0.6 <= cue < 0.9 else "",
        minute_numbers_every=pick(rng, (2, 3, 5) if speed < 2 else (1, 1, 2)),
        font=font,
        caption_mm=number_mm * rng.uniform(0.7, 1),
        caption_stretch=1,
        mark_style=pick(rng, ("block", "arrow", "tick")),
        marks_per_10_cm=rng.uniform(0, 1.2),
        movement_bars=rng.random() < 0.3,
        bars_between_panels=paper.gap_mm > 3,
        movement_trace=False,
    )


def textbook(rng: np.random.Generator) -> Style:
    """Any paper, with a drawn arrow in place of the monitor's print."""
    label, minutes = pick(rng, (("1分", 1), ("1分", 1), ("One Minute", 1), ("1 min", 1), ("3 min", 3), ("1 minute", 1)))
    return replace(random_paper(rng), margin_mm=14, makers_marks=False), replace(
        random_monitor(rng),
        caption="",
        arrow_label=label,
        arrow_min=minutes,
        arrow_in_grid=rng.random() < 0.3,
        font=pick(rng, ("DejaVuSans", "Aileron", "STIXGeneral")),
        caption_mm=rng.uniform(2.5, 4.5),
        caption_stretch=1,
        marks_per_10_cm=0,
    )


def other(rng: np.random.Generator) -> Style:
    """A paper and a monitor that are drawn apart from each other."""
    paper, monitor = random_paper(rng), random_monitor(rng)
    if paper.bpm_range == (30, 240) and not paper.numbers_in_margin and rng.random() < 0.15:
        paper = replace(paper, second_bpm_range=(70, 200))
    return paper, replace(monitor, font=pick(rng, DOT_FONTS)) if rng.random() < 0.3 else monitor


MAKES: dict[str, tuple[Callable[[np.random.Generator], Style], float]] = {  # and the share of each
    "philips": (philips, 0.2),
    "toitu": (toitu, 0.14),
    "sonicaid": (sonicaid, 0.07),
    "chart": (chart, 0.23),
    "textbook": (textbook, 0.05),
    "other": (other, 0.31),
}


def random_style(rng: np.random.Generator, make: str | None = None) -> Style:
    """A paper and its monitor, of the named one of `MAKES` or of any."""
    make = make or str(rng.choice(list(MAKES), p=[share for _, share in MAKES.values()]))
    paper, monitor = MAKES[make][0](rng)
    return paper, monitor
