"""One page for a design review, and the figures behind it."""

from rotawatt import Script, load_scenario, report

TARGET = None  # the reliability that the mission must reach, such as 0.99999


if __name__ == "__main__":
    with Script(__doc__, example="vr-modules") as script:
        scenario = load_scenario(script.file)

        page = report(scenario, name=script.file.name, target=TARGET, **script.sampling)
        script.show(page)

        # What the page is made of stays at hand, for the questions that a review will ask.
        curve = page.result.curve.iloc[20:101:20]  # 100 steps span the mission
        risk = curve[["unreliability", "low", "high"]]
        risk.insert(0, "years", curve["time"] / 8760)
        script.show(risk, "The probability of failure along the mission")

        script.save(page.html, "report.html")
