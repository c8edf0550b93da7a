"""Network files as they are found, the command, and its plots."""

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rotawatt
from rotawatt import InputError, LimitError
from rotawatt.experiments import nine_nodes
from rotawatt.model.values import limits
from rotawatt.readers import examples
from rotawatt.readers.network.edges import read_candidates
from rotawatt.readers.network.load import load_network
from rotawatt.reports.network import plot_network, plot_survivability
from rotawatt.reports.plots import image
from rotawatt.studies.network import survivability

# One network three ways: a double link, a self-loop, a repeated label, a label that is another node's id, a loose part.
LINKS = [["0", "1"], ["0", "1"], ["1", "2"], ["3", "4"]]
CSV = "from,to\n0,1\n0,1\n1,2\n2,2\n3,4\n"
GML = """Creator "a tool"
# a comment
graph [
  Note "brackets ] and # in
  a text of two lines"
  node [ id 0 label "Київ &amp; Co" Longitude 30.5 Latitude 50.4 ]
  node [ id 1 label "None" Longitude 2.4E1 Latitude 49.8 ]
  node [ id 2 label "None" ]
  node [ id 3 label "0" graphics [ x 1 y NAN ] ]
  node [ id 4 ]
  edge [ source 0 target 1 id "e1" ]
  edge [ source 0 target 1 id "e1" ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 2 ]
  edge [ source 3 target 4 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="a" for="node" attr.name="label"/><key id="g" for="graph" attr.name="label"/>
<key id="x" for="node" attr.name="Longitude"/><key id="y" for="node" attr.name="Latitude"/>
<key id="i" for="node" attr.name="id"/>
<graph edgedefault="undirected"><data key="g">A net</data>
<edge source="0" target="1" id="e1"/><edge source="0" target="1" id="e1"/>
<node id="0"><data key="a">Київ &amp; Co</data><data key="x">30.5</data><data key="y">50.4</data></node>
<node id="1"><data key="a">None</data><data key="x">24</data><data key="y">49.8</data><data key="i">7</data></node>
<node id="2"><data key="a">None</data><data key="x">3</data></node>
<node id="3"><data key="a">0</data></node><node id="4"/>
<edge source="1" target="2"/><edge source="2" target="2"/><edge source="3" target="4"/>
</graph></graphml>
"""
COSTS = "from,to,cost\n0,2,1.5\n0,3,2\n2,4,12.5\n"
NINE = [examples.example_path("nine-nodes"), "--source", "A1", *(f"--object=A{k}" for k in range(4, 10)), "--hits", 2]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="net.txt"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
@pytest.mark.parametrize("text", [CSV, GML, GRAPHML], ids=["csv", "gml", "graphml"])
def test_every_format_keeps_parallel_links_and_leaves_out_loops(saved, text, encoding):
    with rotawatt.file_encoding("cp1251"):
        network = load_network(saved(text.replace("\n", "\r\n"), encoding))
    assert network.to_dict()["links"] == LINKS
    assert not network.notes and "1 self-loop, at 2" in network.read[0]
    # By hand: the four single hits leave 2, 2, 1 and 2 of the four objects.
    assert survivability(network, "0", 1).connected_share.value == 7 / 16
    if text is not CSV:
        assert [node.label for node in network.nodes] == ["Київ & Co", "None", "None", "0", ""]
        assert [node.position for node in network.nodes] == [(30.5, 50.4), (24, 49.8), None, None, None]


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml])
def test_what_networkx_writes_is_read_back(tmp_path, write):
    graph = nx.MultiGraph([("a", "Дніпро"), ("a", "Дніпро"), ("Дніпро", 'c "d"')])
    write(graph, tmp_path / "net")
    network = load_network(tmp_path / "net")
    assert network.links == load_network(graph).links
    assert network.find("Дніпро") == 1 and network.find('c "d"') == 2


def test_a_networkx_graph_with_tuples_positions_and_directions():
    graph = nx.DiGraph([((0, 0), (0, 1))])
    graph.nodes[0, 1]["pos"] = (3, 4)
    with pytest.raises(InputError, match="one direction only"):
        survivability(graph, (0, 1), 0)
    result = survivability(graph, (0, 1), 0, both_ways=True)
    assert (result.connected_share.value, result.network.nodes[1].position) == (1, (3, 4))


def test_a_yed_drawing_with_a_group(saved):
    def node(name, label):
        shape = f'<y:ShapeNode><y:Geometry x="1" y="2"/><y:NodeLabel>{label}<y:Model/></y:NodeLabel></y:ShapeNode>'
        return f'<node id="{name}"><data key="d6">{shape}</data></node>'

    group = f'<node id="g"><graph>{node("g::a", "Pump")}</graph></node>'
    text = f'<graphml xmlns:y="y"><graph>{group}{node("b", "Desk")}<edge source="b" target="g::a"/></graph></graphml>'
    assert load_network(saved(text)).nodes == (("b", "Desk", (1, -2)), ("g::a", "Pump", (1, -2)))


def test_a_node_is_named_by_its_id_or_else_a_unique_label(saved):
    network = load_network(saved(GML))
    assert [network.find(name) for name in ("0", 3, "Київ & Co", " київ &  co")] == [0, 3, 0, 0]
    with pytest.raises(InputError, match=r"fits 2 nodes; give one of the ids 1 \(None\), 2 \(None\)"):
        network.find("None")
    with pytest.raises(InputError, match=r"the nearest are 0 \(Київ & Co\)"):
        network.find("Киев & Co")


@pytest.mark.parametrize(
    "text",
    [
        "a,b\nb,c\n",
        "a b\nb c\n",
        "Сеть\n\nОткуда;Куда;Длина, км\n a ; b ;1,5\n;;\nb;c;2\n",
        "No\tTarget\tSource\n1\tb\ta\n2\tc\tb\n",
    ],
)
def test_edge_lists_as_people_save_them(saved, text):
    assert load_network(saved(text)).to_dict()["links"] == [["a", "b"], ["b", "c"]]


def test_workbooks_and_decimal_commas(saved, tmp_path):
    pd.DataFrame(LINKS, columns=["From", "To"]).astype(int).to_excel(tmp_path / "net.xlsx", index=False)
    network = load_network(tmp_path / "net.xlsx")
    assert network.to_dict()["links"] == LINKS
    offers, _ = read_candidates(saved("від;до;Вартість, грн\n0;2;1,5\n0;3;1 200\n", "cp1251"), network)
    assert offers == [((0, 2), 1.5), ((0, 3), 1200)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("left,right\na,b\nb,c\n", "row 1: expected a header with from, to"),
        ("from,to\na,b\nc,\n", "row 3, column 2, '': is empty"),
        ("from,to\n", "no rows below"),
        ("from,to,outserv\na,b,0\nb,c,1", "'outserv': may say that some links are out of service"),
        ("from,to,number of cables\na,b,2\nb,c,1", "may say that some links are doubled"),
        (GML.replace("target 4", "target 9"), "undefined target 9"),
        (GML.replace("id 4", "id 3"), "node id 3 is duplicated"),
        (GML.replace("id 4", ""), "node #4 has no 'id'"),
        (GML[:-3], "expected ']', found EOF at line"),
        (GML + GML, "more than one graph"),
        ("graph [" + "a [" * 2000, "levels of nesting"),
        (GRAPHML[:-20], "is not valid XML"),
        (GRAPHML.replace('<node id="4"/>', "<hyperedge/>"), "<hyperedge> is not supported"),
        (GRAPHML.replace("</graph>", "</graph><graph/>"), "holds 2 graphs"),
        ('<?xml version="1.0"?><gexf/>', "is GEXF, which is not read; these are: edge lists"),
        ('<!DOCTYPE graphml [<!ENTITY a "b">]><graphml>&a;</graphml>', "never expanded"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_bad_file_is_refused_with_its_place(saved, text, message):
    with pytest.raises(InputError, match=f"net.txt: .*{message}"):
        load_network(saved(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('from,to,cost\n0,2,"1,000"\n', "row 2, column 3, '1,000': is ambiguous"),
        ("from,to,cost\n0,2,-1\n", "row 2: cost = -1.0: must be a cost above 0"),
        ("from,to,cost\n0,77,1\n", "row 2: '77' is no node's id or label"),
        ("from,to,euro\n0,2,5\n", "has no column named cost"),
    ],
)
def test_bad_candidates_are_refused(saved, text, message):
    with pytest.raises(InputError, match=f"costs.csv: {message}"):
        read_candidates(saved(text, name="costs.csv"), load_network(saved(CSV)))


@pytest.mark.parametrize("text", [CSV, GML, GRAPHML], ids=["csv", "gml", "graphml"])
def test_too_many_links_are_refused(saved, monkeypatch, text):
    monkeypatch.setattr(limits, "NETWORK_LINKS", 3)
    with pytest.raises(LimitError, match=r"net\.txt: 5 links, and the limit is 3"):
        load_network(saved(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [(CSV * 9, "over 20 rows"), (GML, "limit of 30 words"), (GRAPHML, "XML tags, and the limit is 30")],
    ids=["csv", "gml", "graphml"],
)
def test_a_long_file_is_refused_before_it_is_parsed(saved, monkeypatch, text, message):
    monkeypatch.setattr(limits, "NETWORK_LINKS", 10)
    monkeypatch.setattr(limits, "NETWORK_TOKENS", 30)
    with pytest.raises(LimitError, match=message):
        load_network(saved(text))


PIECES = st.sampled_from([*b'" [ ] < > & , ; &#0; 1e999 <data> </node> <graph> <node/> \xff \0'.split(), b"\n", b""])
EDITS = st.lists(st.tuples(st.integers(0, 999), st.integers(0, 12), PIECES | st.binary(max_size=4)), max_size=4)


@pytest.mark.parametrize("text", [CSV, GML, GRAPHML, COSTS], ids=["csv", "gml", "graphml", "costs"])
@settings(max_examples=150)
@given(edits=EDITS)
def test_damaged_input_gives_a_result_or_our_error(tmp_path, text, edits):
    data, path = text.encode(), tmp_path / "damaged"
    for place, length, piece in edits:
        start = place % (len(data) + 1)
        data = data[:start] + piece + data[start + length :]
    path.write_bytes(data)
    try:
        if text is COSTS:
            assert all(0 < cost < 1e16 for _, cost in read_candidates(path, load_network(nx.path_graph(5)))[0])
        else:
            network = load_network(path)
            assert all(start != end and max(start, end) < len(network.nodes) for start, end in network.links)
    except InputError as error:
        assert "damaged" in str(error)


def test_the_command_prints_the_share_beside_the_index_and_every_step(cli):
    done = cli("network", *NINE, "--require", "0.65")
    assert done.status == 0
    for text in ("0.722222", "0.501149", "1 add", "3 add", "0.671911", "A1 – A2", "is met by adding 3 links"):
        assert text in done.out


def test_json_and_saved_files(cli, tmp_path):
    done = cli("network", *NINE, "--require", 0.65, "--json", "--out", "s.csv", "--table", "steps", "--plot", "n.svg")
    assert done.json["connected_share"] == 13 / 18
    assert done.json["added"] == [["A4", "A7"], ["A5", "A6"], ["A8", "A9"]]
    assert done.json["final_index"] == done.json["steps"][-1]["index"] == done.json["intervals"]["final_index"]["low"]
    assert (done.json["method"], done.json["seed"], done.json["combinations"]) == ("exact", None, 36)
    assert list(pd.read_csv(tmp_path / "s.csv")["from"]) == ["A4", "A5", "A8"]
    assert "added link" in (tmp_path / "n.svg").read_text("utf-8")
    sampled = cli("network", *NINE, "--method", "fast", "--runs", 500, "--seed", 4, "--hit-nodes", "--json").json
    assert (sampled["method"], sampled["runs"], sampled["seed"], sampled["element_count"]) == ("fast", 500, 4, 18)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--source", "None"], "source: 'None' fits 2 nodes"),
        (["--object", "Lviv"], "object: 'Lviv' is no node's id or label; the nodes are 0 (Київ & Co), 1 (None)"),
        (["--candidates", "costs.csv"], "needs --require"),
        (["--candidates", "costs.csv", "--require", "0.5", "--out", "costs.csv"], "is an input"),
        (["--table", "steps", "--out", "s.csv"], "needs --require"),
        (["--table", "curve"], "needs --out"),
    ],
)
def test_the_command_refuses_with_status_2(cli, saved, options, message):
    saved(COSTS, name="costs.csv")
    done = cli("network", saved(GML), "--source", 0, "--hits", 1, *options)
    assert done.status == 2 and message in done.err


def test_the_drawing_shows_each_kind_of_node_and_link():
    ax = plot_network(nine_nodes.designed())
    drawn = {
        each.get_label(): len(each.get_segments() if "link" in each.get_label() else each.get_offsets())
        for each in ax.collections
    }
    assert drawn == {"link": 7, "weak link": 2, "added link": 3, "other node": 2, "object": 6, "source": 1}


def test_the_drawing_marks_the_source_whose_id_is_another_nodes_label():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: "2", 1: "1", 2: "0"}, "label")
    nx.set_node_attributes(graph, {0: (0, 0), 1: (1, 1), 2: (2, 0)}, "pos")
    ax = plot_network(survivability(graph, "2", 1, names="label"))
    source = next(each for each in ax.collections if each.get_label() == "source")
    assert source.get_offsets().tolist() == [[0, 0]]  # the leftmost node, whose label is 2


def test_the_curves_show_the_share_and_the_index():
    result = nine_nodes.designed()
    lines = {line.get_label(): list(line.get_ydata()) for line in plot_survivability(result).lines}
    assert lines["share, as given"][1] == result.connected_share.value
    assert lines["index, with added links"][1] == result.final_index.value


def test_missing_coordinates_loose_parts_and_dollars_can_be_drawn():
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (2, 3), (3, "$\\x$"), (5, 6)])
    nx.set_node_attributes(graph, {0: (0, 0), 1: (1, 0), 2: (1, 1), 3: (2, 2), 5: (2, 2)}, "pos")
    ax = plot_network(survivability(graph, 0, 1, hit_nodes=True))
    objects = next(each for each in ax.collections if each.get_label() == "object")
    assert len({tuple(point) for point in objects.get_offsets()}) == 6
    assert r"\$\x\$" in [text.get_text() for text in ax.texts]
    assert image(ax).startswith(b"\x89PNG")
