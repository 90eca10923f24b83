"""Reads the charts of a page as they are drawn, and checks what must hold for every page."""

import re

from support import anyrtt

HOSTILE = ["<script>document.title='x'</script>", "'\"><img src=//x.example/a onerror=alert(1)>",
           "</style></title><!--&amp;", "W" * 90, "שלום %s%n"]
NARROW, WIDE = 360, 1280


def write(path, *arguments, **options):
    path.write_text(anyrtt(*arguments, "--format", "html", **options).stdout)
    return path


def open_checked(browser, path):
    """It asks for nothing, holds nothing that acts, and fits a phone and a desk."""
    page = browser.open(path, NARROW, dark=True)
    assert page.evaluate("document.documentElement.scrollWidth") == NARROW
    dark = page.evaluate("getComputedStyle(document.body).backgroundColor")
    page.show(WIDE)
    assert page.evaluate("document.documentElement.scrollWidth") == WIDE
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") != dark
    assert (page.requests, page.errors) == ([], [])
    assert page.texts("script, img, iframe, object, form, [src], [onerror]") == []
    for target in page.each("a", "element.getAttribute('href')"):
        assert target.startswith("#") and page.texts(target)
    assert page.texts("footer") and not re.search(r"\b(nan|inf)\b|\(null\)", path.read_text())
    return page


def middle(box, first, second):
    return (box[first] + box[second]) / 2


def reader_of_axis(labels, places):
    """From a place in pixels to the value that the labels give it."""
    first, last = (float(label.split()[0]) for label in (labels[0], labels[-1]))
    return lambda place: first + (last - first) * (place - places[0]) / (places[-1] - places[0])


def ranking(page, section, panel=1):
    """{name: figures}. `dot`, `box` and `bar` are measured on the screen, against the axis."""
    table = f"#{section} figure:nth-of-type({panel}) table"
    to_ms = reader_of_axis(page.texts(f"{table} thead text"), [
        middle(box, "left", "right") for box in page.boxes(f"{table} thead text")])
    rows = {}
    for number, name in enumerate(page.texts(f"{table} tbody bdi"), 1):
        row = f"{table} tbody tr:nth-child({number})"
        share, _, median, _ = page.texts(f"{row} td")
        rows[name] = {"share": share, "median": median, "detail": page.texts(f"{row} small"),
                      "bar": sum(box["width"] for box in page.boxes(f"{row} i"))}
        for box in page.boxes(f"{row} .median"):
            rows[name]["dot"] = to_ms(middle(box, "left", "right"))
        for box in page.boxes(f"{row} .box"):
            rows[name]["box"] = to_ms(box["left"]), to_ms(box["right"])
    return rows


def trend_range(page, panel=1):
    """The lowest and highest value of the median's line, measured against the axis."""
    plot = f"#trend figure:nth-of-type({panel}) .plot"
    to_ms = reader_of_axis(page.texts(f"{plot} > text"),
                           [box["top"] for box in page.boxes(f"{plot} > .grid")])
    lines = page.boxes(f"{plot} .line:not(.mean)")
    return to_ms(max(box["bottom"] for box in lines)), to_ms(min(box["top"] for box in lines))


def tiles(page):
    return dict(zip(page.texts(".tiles dt"), page.texts(".tiles .value")))
