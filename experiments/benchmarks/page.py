"""Times how long report.html takes to open for a large plant, and to show another plan.

    python -m experiments.benchmarks.page

Needs playwright, and Chromium.
"""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import mrplan

PLANT = next((Path(__file__).parents[2] / "models" / "plants").glob("forecast-50x52.*"))
SCREENS = {"desktop": (1280, 1), "phone": (390, 4)}
"""The width in pixels, and by how much the processor is slowed."""
PAINTED = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
RUNS = 5


def seconds_to_show(browser, file: Path, width: int, slowed: int) -> tuple[float, float]:
    """Seconds until the page is painted, and from a click on another plan until it is repainted."""
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slowed})
    started = time.perf_counter()
    page.goto(file.as_uri())
    page.evaluate(PAINTED)
    opened = time.perf_counter()
    page.locator(".card:visible").nth(1).dispatch_event("click")
    page.evaluate(PAINTED)
    clicked = time.perf_counter()
    page.close()
    return opened - started, clicked - opened


def main() -> None:
    results = {
        "front, 20 points": mrplan.epsilon(PLANT),
        "sweep, 3 values": mrplan.sweep(
            PLANT, parameter="carbon_price", values=["0.5x", "1x", "2x"]
        ),
    }
    print("| Page | Size | Screen | Opens in | Another plan in |\n|---|---:|---|---:|---:|")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, result in results.items():
            mrplan.save(result, folder, force=True)
            file = Path(folder) / "report.html"
            for screen, how in SCREENS.items():
                runs = [seconds_to_show(browser, file, *how) for _ in range(RUNS)]
                opens, shows = map(statistics.median, zip(*runs, strict=True))
                size = file.stat().st_size / 1e6
                print(f"| {name} | {size:.1f} MB | {screen} | {opens:.1f} s | {shows:.2f} s |")


if __name__ == "__main__":
    main()
