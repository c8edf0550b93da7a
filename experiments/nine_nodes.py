"""The example of Batukov, Sklyar and Degtyarenko: nine nodes, two hits, and links added until the index is 0.65."""

from dataclasses import replace

import pandas as pd

from rotawatt import Script, Survivability, example_path, plot_network, plot_survivability, survivability

OBJECTS = ("A4", "A5", "A6", "A7", "A8", "A9")
HITS, REQUIRED = 2, 0.65

# The share and the index of the structures S0 to S3, as printed in "A method of ensuring the survivability of
# distributed control systems" (2003).
PUBLISHED = {"S0": (0.722, 0.504), "S1": (0.807, 0.563), "S2": (0.878, 0.619), "S3": (0.926, 0.664)}


def designed() -> Survivability:
    """The steepest descent on the reconstructed network."""
    return survivability(example_path("nine-nodes"), "A1", HITS, objects=OBJECTS, require=REQUIRED)


def structures() -> dict[str, Survivability]:
    """The network as given, S0, and after each added link."""
    design = designed()
    network = design.network
    added = [(network.find(start), network.find(end)) for start, end in design.added]
    grown = (replace(network, links=(*network.links, *added[:count])) for count in range(len(added) + 1))
    return {f"S{count}": survivability(each, "A1", HITS, objects=OBJECTS) for count, each in enumerate(grown)}


def nine_nodes() -> pd.DataFrame:
    """Each structure's last link, share and index, beside the published ones."""
    rows: list[list[object]] = []
    for name, result in structures().items():
        link = result.network.title(result.network.links[-1]) if rows else ""
        share, index = PUBLISHED.get(name, (None, None))
        rows.append([name, link, result.connected_share.value, share, result.index.value, index])
    columns = ["structure", "added", "connected_share", "published_share", "index", "published_index"]
    return pd.DataFrame(rows, columns=columns)


if __name__ == "__main__":
    with Script(__doc__) as script:
        design = designed()
        script.show(design)

        table = nine_nodes()
        script.show(table, "Beside the paper")
        script.save(table, "nine-nodes-steps.csv")

        script.save(plot_network(design), "nine-nodes.png")
        script.save(plot_survivability(structures()), "nine-nodes-hits.png")
