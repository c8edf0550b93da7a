"""Networks as other tools save them. Each file holds links that the test knows."""

import json
from pathlib import Path

import networkx as nx
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rotawatt import InputError, load_network, survivability

LINKS = [("desk", "north"), ("desk", "south"), ("north", "south"), ("south", "pump")]
GRAPH = nx.Graph(LINKS)
NUMBERED = nx.convert_node_labels_to_integers(GRAPH, 1)
MATRIX = nx.to_pandas_adjacency(GRAPH, dtype=int)


@pytest.fixture
def read(tmp_path):
    def load(text, **options):
        (tmp_path / "a").write_text(text, "utf-8")
        return load_network(tmp_path / "a", **options)

    return load


def pairs(network):
    return sorted(sorted(network.nodes[end].id for end in link) for link in network.links)


def edges(graph):
    return sorted(sorted(map(str, link)) for link in graph.edges)


def rows(header, form, links=LINKS):
    return "\n".join([header, *(form.format(*link) for link in links)])


@pytest.mark.parametrize(
    "text",
    [
        MATRIX.to_csv(),
        MATRIX.to_csv(index=False),
        MATRIX.to_csv(header=False),
        MATRIX.to_csv(index_label=False, sep=" "),
        MATRIX.iloc[::-1].to_csv(index_label="node"),
        MATRIX.assign(remarks="checked").to_csv(),
        MATRIX.assign(Sum=MATRIX.sum(), spare="").to_csv(index_label="node") + "Total,2,2,3,1,8",
        MATRIX.assign(node=MATRIX.index).to_csv(index=False),
        (MATRIX * 2.5).to_csv(sep=";", decimal=","),
        ",desk,north,south,pump\ndesk,-,x,x,\nnorth,,-,x,\nsouth,,,-,x\npump,,,,-",
        json.dumps(
            {"nodes": [{"id": name} for name in GRAPH], "links": [{"source": a, "target": b} for a, b in LINKS]}
        ),
        json.dumps({"edges": [{"from": a, "to": b} for a, b in LINKS]}),
        json.dumps(nx.cytoscape_data(GRAPH)),
        rows("", "{} {} 2.5"),
        rows("", "{},{},cable"),
        "\n".join(nx.generate_edgelist(nx.Graph((*link, {"weight": 2, "kind": "cable"}) for link in LINKS))),
        rows("name,from_bus,to_bus,length_km", "line,{},{},1.2"),
        rows("fbus;tbus;r", "{};{};0,1"),
        rows("FromNodeId\tToNodeId", "{}\t{}"),
        rows("bus0,bus1", "{},{}"),
        '<!DOCTYPE graphml SYSTEM "graphml.dtd">' + "".join(nx.generate_graphml(GRAPH)),
        "<!DOCTYPE graphml>" + "".join(nx.generate_graphml(GRAPH)),
        json.dumps({"nodes": [{"id": name} for name in GRAPH], "links": [[a - 1, b - 1] for a, b in NUMBERED.edges]}),
        json.dumps({"edges": [{"data": {"source": "x"}, "source": a, "target": b, "Source": "y"} for a, b in LINKS]}),
        json.dumps(
            {
                "elements": [
                    *({"data": {"id": name, "parent": "room"}} for name in GRAPH),
                    *({"data": {"source": a, "target": b}} for a, b in LINKS),
                    {"data": {"id": "room"}},
                ]
            }
        ),
    ],
    ids=range(25),
)
def test_named_nodes(read, text):
    assert pairs(read(text)) == edges(GRAPH)


@pytest.mark.parametrize(
    "text",
    [
        MATRIX.to_csv(index=False, header=False),
        nx.to_pandas_adjacency(NUMBERED).to_csv(),
        "\n".join(" ".join(f"{cell:.18e}" for cell in row) for row in MATRIX.to_numpy()),
        rows("", "{} {} 1", NUMBERED.edges),
        rows("", "{},{},1,0", NUMBERED.edges),
        rows("% sym unweighted\n% 4 4 4", "{} {}", NUMBERED.edges),
        "graph ["
        + rows("", 'node [ id {} ID "X" ]', zip(NUMBERED))
        + rows("", "edge [ source {} target {} ]", NUMBERED.edges)
        + "]",
    ],
    ids=range(7),
)
def test_numbered_nodes(read, text):
    assert pairs(read(text)) == edges(NUMBERED)


def directed_forms(graph):
    """The same directed graph as each format has it."""
    data = {"directed": True, "links": [{"source": start, "target": end} for start, end in graph.edges]}
    konect = rows("% asym unweighted", "{} {}", graph.edges)
    matrix = nx.to_pandas_adjacency(graph).to_csv()
    return ["".join(nx.generate_graphml(graph)), "\n".join(nx.generate_gml(graph)), json.dumps(data), konect, matrix]


@pytest.mark.parametrize(
    "text", [rows("from,to", "{0},{1}\n{1},{0}"), *directed_forms(GRAPH.to_directed())], ids=range(6)
)
def test_a_link_in_both_directions_is_one_link(read, text):
    assert survivability(read(text), "desk", hits=1).connected_share.value == 11 / 12  # only the pump can be lost


@pytest.mark.parametrize(
    "text", ["from,to\na,b\nb,a\nb,c\nc,a", *directed_forms(nx.cycle_graph("abc", nx.DiGraph))], ids=range(6)
)
def test_a_one_way_link_is_refused_unless_the_user_says_otherwise(read, text):
    with pytest.raises(InputError, match=r"has one direction only.*--both-ways"):
        read(text)
    assert len(read(text, both_ways=True).links) == 3


def with_attributes():
    graph = nx.Graph(LINKS)
    nx.set_edge_attributes(graph, 1, "parallel")
    nx.set_edge_attributes(graph, True, "in_service")
    graph.edges["south", "pump"]["parallel"] = 2
    graph.edges["north", "south"]["in_service"] = False
    table = nx.to_pandas_edgelist(graph).rename(columns={"source": "from_bus", "target": "to_bus"})
    matpower = table.astype({"in_service": int}).rename(columns={"in_service": "status"})
    listed = [{"source": start, "target": end, **data} for start, end, data in graph.edges(data=True)]
    graphml = "".join(nx.generate_graphml(graph))
    del graph.edges["north", "south"]["in_service"]
    graph.graph["edge_default"] = {"in_service": False}
    by_default = "".join(nx.generate_graphml(graph))
    return [table.to_csv(), matpower.to_csv(), graphml, by_default, json.dumps({"links": listed})]


@pytest.mark.parametrize("text", with_attributes(), ids=range(5))
def test_lines_out_of_service_or_doubled(read, text):
    network = read(text)
    assert pairs(network) == [["desk", "north"], ["desk", "south"], ["pump", "south"], ["pump", "south"]]
    assert "left out 1 link out of service" in network.read


def test_the_answer_says_what_was_read(cli):
    Path("a.csv").write_text("from,to,km,in_service\na,b,1,yes\na,b,2,yes\nb,c,1,no\n")
    line = "Read a.csv: 3 nodes and 2 links (1 parallel); left out 1 link out of service;"
    assert cli("network", "a.csv", "--source", "a", "--hits", 1, "--json").json["read"][0]["text"] == (
        line + " from 'from', 'to' and 'in_service'; not read: 'km'."
    )


def test_a_node_may_have_the_name_of_a_column_of_remarks(read):
    assert pairs(read("source,a,b\n0,1,1\n1,0,0\n1,0,0")) == [["a", "source"], ["b", "source"]]


def test_tuples_are_names(read):
    grid = nx.grid_2d_graph(2, 3)
    for delimiter in " ,":
        assert pairs(read("\n".join(nx.generate_edgelist(grid, delimiter)))) == edges(grid)


def test_a_drawings_frames_are_no_nodes_and_its_arrows_no_directions(read):
    nodes = "node [ id 0 isGroup 1 ] node [ id 1 gid 0 ] node [ id 2 ]"
    network = read(f"graph [ directed 1 {nodes} edge [ source 1 target 2 ] ]")
    assert [node.id for node in network.nodes] == ["1", "2"] and "1 frame" in network.read[0]
    assert "arrows are not followed" in network.notes[0]


def test_a_name_that_is_an_id_and_a_label(read):
    """NetworkX gives the hub, labelled 1, the id 0. One hit takes one of its three leaves, or all from a leaf."""
    star = read("\n".join(nx.generate_gml(nx.star_graph([1, 2, 3, 4]))))
    by_id, by_label = (survivability(star, 1, hits=1, names=names) for names in (None, "label"))
    assert (by_id.connected_share.value, by_label.connected_share.value) == pytest.approx((4 / 9, 2 / 3))
    assert "is the id of node 1 (2) and the label of node 0 (1)" in " ".join(by_id.to_dict()["notes"])
    assert "label" not in " ".join(by_label.to_dict()["notes"])


def test_a_workbooks_numbers_are_names_and_its_errors_are_not(tmp_path):
    book = openpyxl.Workbook()
    for row in [("from", "to"), (1.101, 1.102), (1.102, 2)]:
        book.active.append(row)
    book.save(path := tmp_path / "a.xlsx")
    assert pairs(load_network(path)) == [["1.101", "1.102"], ["1.102", "2"]]
    book.active.append((2, "#N/A"))
    book.save(path)
    with pytest.raises(InputError, match="row 4, column 2, '#N/A': is a spreadsheet's error"):
        load_network(path)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MATRIX.to_csv().replace("\npump", "\npomp"), "'pomp': is not the name of a column; did you mean 'pump'"),
        (MATRIX.to_csv().replace("pump,0,0,1", "pump,0,0,-1"), "row 5, column 4, '-1'"),
        (("1," * 319 + "1\n") * 320, "more than the limit of 50,000 links"),
        ('{"nodes": []}', "JSON without a list of"),
        ('{"links": [{"source": "a"}]}', 'link 1: "target" is missing'),
        ('{"nodes": [{"id": "a"}, {"id": "b"}], "links": [["a", "c"]]}', "link 1: the link ends at 'c'"),
        ('{"links": [\n}', "line 2: is not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('<!DOCTYPE graphml [<!ENTITY e "text">]><graphml/>', "never expanded"),
        ("from,to\ndesk,pump\nDesk,fan", "differ only in letter case, or in how they are typed"),
        ("from,to\n1,2\n2.0,3", "differ only in letter case, or in how they are typed"),
        ("from,to,switch\na,b,0\nb,c,1", "column 3, 'switch': may say that some links are out of service"),
        ("from,to,remark\na,b,\nb,c,out of service", "column 3, 'remark': may say"),
        ("from,to,status\na,b,1\nb,c,2", "row 3: status = '2': must be true or false"),
        ("a b {'in_service': False}\nb c {}", "in_service is not read"),
        ("\n".join(nx.generate_pajek(GRAPH)), "is Pajek, which is not read; these are: edge lists"),
        ("graph G {\n a -- b;\n}", "is DOT"),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2", "is Matrix Market"),
    ],
    ids=range(18),
)
def test_what_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


KEYS = st.sampled_from(["nodes", "links", "edges", "id", "source", "target", "data", "pos", "x", "label", "graph"])
VALUES = st.recursive(
    st.sampled_from([0, 1, "a", "b", None, True, 1e999, 10**400]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=8,
)


@settings(max_examples=40)
@given(st.lists(VALUES, max_size=2), st.lists(VALUES, max_size=2))
def test_any_json_gives_a_network_or_our_error(tmp_path_factory, nodes, links):
    path = tmp_path_factory.getbasetemp() / "any.json"
    path.write_text(json.dumps({"nodes": [0, 1, *nodes], "links": [[0, 1], *links]}))
    try:
        assert load_network(path).links
    except InputError as error:
        assert "any.json" in str(error)
