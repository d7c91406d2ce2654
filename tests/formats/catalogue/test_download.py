"""Against a folder and a loopback server, with made-up files in the place of the public ones."""

import hashlib
import json
import threading
from collections import Counter, defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from apsbench import BestKnown, InputError, InputWarning, download, list_sets, load, load_best_known
from apsbench.formats.catalogue import fetching, public_sets
from apsbench.formats.catalogue.public_bounds import NEWER, merged_bounds
from tests.support.command import invoke
from tests.support.paths import ROOT


def listing(**bounds):
    entries = [{"instance": n, "lower_bound": low, "upper_bound": high} for n, (low, high) in bounds.items()]
    return json.dumps(entries).encode()


FILES = {
    ("kacem", "k1", "flexible/k1.txt"): b"1 1 1\n1 1 1 5\n",
    ("kacem", "k2", "flexible/k2.txt"): b"1 1 1\n1 1 1 6\n",
    ("fisher", "f1", "job shop/f1.txt"): b"1 1 1\n1 1 1 7\n",
    ("bounds", "flexible", "flexible/bks.json"): listing(k1=(5, 5), k2=(None, 6), mk13=(382, 390)),
    ("bounds", "jobshop", "job shop/bks.json"): listing(f1=(7, 7)),
}


@pytest.fixture
def copy(tmp_path, monkeypatch):
    rows = ["set,name,path,sha256"]
    for row, data in FILES.items():
        (path := tmp_path / "copy" / row[2]).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        rows.append(",".join([*row, hashlib.sha256(data).hexdigest()]))
    (tmp_path / "checksums.csv").write_text("\n".join(rows))
    monkeypatch.setattr(public_sets, "_CHECKSUMS", tmp_path / "checksums.csv")
    monkeypatch.setattr(fetching, "DEFAULT_ADDRESS", None)  # No test may reach it.
    monkeypatch.setattr(fetching, "_PAUSE_SECONDS", 0)
    monkeypatch.setenv("no_proxy", "*")
    return tmp_path / "copy"


@pytest.fixture
def server(copy):
    """`faults` lists, by a file's name, what goes wrong with its next replies."""
    over = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            path = copy / self.path.removeprefix("/mirror/").replace("%20", " ")
            served.asked[path.name] += 1
            data, fault = path.read_bytes(), (served.faults[path.name] or [None]).pop(0)
            if isinstance(fault, int):
                return self.send_error(fault)
            if isinstance(fault, tuple):
                self.send_response(fault[0])
                self.send_header("Retry-After", fault[1])
                return self.end_headers()
            if fault == "silent":
                return over.wait()
            self.send_response(200)
            if fault != "cut, of no stated length":
                self.send_header("Content-Length", len(data) + 1000 * (fault == "dripping"))
            self.end_headers()
            if fault == "dripping":
                while not over.wait(0.02) and self.connection.send(b" "):
                    pass
            self.wfile.write({None: data, "changed": data.replace(b"6", b"4")}.get(fault, data[:4]))

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as served:
        served.faults, served.asked = defaultdict(list), Counter()
        served.url = f"http://127.0.0.1:{served.server_port}/mirror/"
        served.handle_error = lambda *_: None  # A client that has given up breaks the pipe.
        threading.Thread(target=served.serve_forever, args=(0.01,), daemon=True).start()
        yield served
        over.set()
        served.shutdown()


def shown(folder):
    return sorted(
        str(path.relative_to(folder)) for path in folder.rglob("*.*") if path.suffix in (".txt", ".tmp")
    )


def test_the_table_lists_every_set_and_each_name_once():
    sets, files = list_sets(), public_sets.remote_files()
    assert {each.name for each in sets} == files.keys() - {"bounds"}
    assert len({name for each in sets for name in each.instances}) == 714


def test_from_a_folder_with_credit_and_progress(copy, tmp_path):
    out = tmp_path / "out"
    done = invoke("download", "kacem", "--out", out, "--from", copy)
    assert done.exit_code == 0, done.output
    assert "Kacem, Hammadi and Borne 2002; licence CC BY-SA 4.0" in done.stdout
    assert "files: 4 of 4" in done.stderr
    assert download("Fisher", out, source=copy.as_uri()) == [out / "fisher/f1.txt"]
    assert shown(out) == ["fisher/f1.txt", "kacem/k1.txt", "kacem/k2.txt"]
    assert load(out / "kacem/k2.txt").name == "k2"
    printed = json.loads(invoke("download", "kacem", "--out", out, "--from", copy, "--json").stdout)
    assert printed.keys() == {"name", "problem", "authors", "licence", "instances", "folder"}
    known = load_best_known(out / "best-known.csv")
    assert [known[name] for name in ("k2", "f1", "mk13")] == [(None, 6), (7, 7), (383, 383)]


@pytest.mark.parametrize(
    ("faults", "message", "goes_on"),
    [
        (["changed"], "k2.txt: was changed or cut", True),
        (["cut, of no stated length"], "k2.txt: was changed or cut", True),
        (["cut"] * 3, "k2.txt: the reply was cut short", True),
        ([404], "answers 404", True),
        ([503] * 3, "answers 503", True),
        ([429], "answers 429 .* again later", False),
        ([(429, "120")], r"answers 429 .* again in 120 seconds, after 20\d\d-", False),
        ([(503, "Thu, 15 Jan 2099 12:00:00 GMT")], r"again in \d+ seconds, after 2099-01-1", False),
        ([(429, "soon")], "again later", False),
        ([(429, "9" * 30)], "again later", False),
        (["silent"], "k2.txt: timed out after 1 s", False),
        (["dripping"], "k2.txt: timed out after 1 s", False),
    ],
)
def test_a_bad_reply_writes_nothing_and_the_next_call_goes_on(server, tmp_path, faults, message, goes_on):
    out, server.faults["k2.txt"] = tmp_path / "out", list(faults)
    with pytest.raises(InputError, match=message):
        download(["kacem", "fisher"], out, source=server.url, timeout=30 if goes_on else 1)
    assert shown(out) == ["fisher/f1.txt"] * goes_on + ["kacem/k1.txt"]
    assert load_best_known(out / "best-known.csv")["k1"] == (5, 5)
    assert len(download(["kacem", "fisher"], out, source=server.url)) == 3
    assert server.asked == {"k1.txt": 1, "k2.txt": len(faults) + 1, "f1.txt": 1, "bks.json": 2}
    assert (out / "kacem/k2.txt").read_bytes() == FILES["kacem", "k2", "flexible/k2.txt"]


def test_a_passing_fault_is_tried_again(server, tmp_path):
    server.faults["k1.txt"] = ["cut", 502]
    assert len(download("kacem", tmp_path / "out", source=server.url)) == 2


def test_the_time_to_resume_is_given_after_many_other_failures(server, tmp_path):
    server.faults.update({"bks.json": [404, 404], "k1.txt": [404], "k2.txt": [(429, "60")]})
    with pytest.raises(InputError, match="again in 60 seconds"):
        download(["kacem", "fisher"], tmp_path / "out", source=server.url)
    assert server.asked == {"bks.json": 2, "k1.txt": 1, "k2.txt": 1}


def test_a_windows_clone_gives_the_listed_files(copy, tmp_path):
    for (_, _, path), data in FILES.items():
        (copy / path).write_bytes(data.replace(b"\n", b"\r\n"))
    written = download("kacem", tmp_path / "out", source=copy)
    assert [path.read_bytes() for path in written] == list(FILES.values())[:2]


def test_a_changed_list_gives_no_best_known_values(copy, tmp_path):
    (copy / "flexible/bks.json").write_bytes(listing(k1=(1, 1)))
    with pytest.raises(InputError, match=r"bks\.json: was changed.*and so best-known\.csv"):
        download("kacem", tmp_path / "out", source=copy)
    assert not (tmp_path / "out/best-known.csv").exists()
    assert len(shown(tmp_path / "out")) == 2


@pytest.mark.parametrize("name", ["kacem/k1.txt", "best-known.csv"])
def test_an_edited_file_is_mended_and_not_lost(copy, tmp_path, name):
    download("kacem", out := tmp_path / "out", source=copy)
    right = (out / name).read_bytes()
    (out / name).write_text("mine")
    with pytest.warns(InputWarning, match="differed and is replaced"):
        download("kacem", out, source=copy)
    assert (out / name).read_bytes() == right
    assert [path.read_text() for path in (out / ".replaced").iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sets": "kacen"}, "did you mean 'kacem'"),
        ({"sets": "k1"}, "it is part of kacem"),
        ({"sets": "bounds"}, "there is no set 'bounds'"),
        ({"sets": []}, "name a set"),
        ({"source": "absent"}, "no folder and no URL"),
        ({"source": "gopher://127.0.0.1"}, "expected a URL with http"),
        ({"source": "http://127.0.0.1:port"}, "is not a URL"),
        ({"timeout": float("nan")}, "the time-out must be above 0"),
    ],
)
def test_bad_arguments_write_nothing(copy, tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        download(**{"sets": "kacem", "out": tmp_path / "out", "source": copy} | change)
    assert not (tmp_path / "out").exists()


def test_newer_values_only_tighten_and_contradictions_are_left_out():
    with pytest.warns(InputWarning, match="odd gets no best-known value"):
        merged = merged_bounds([listing(dpp07a=(2216, 2240), odd=(9, 8), blank=("?", None))])
    assert merged["dpp07a"] == BestKnown(2216, 2240)
    assert not {"odd", "blank"} & merged.keys()


def test_a_newer_value_tightens_only_its_own_bound_of_its_own_instance():
    merged = merged_bounds([listing(behnke16=(380, 412), la21=(1046, 1046), la21_rdata=(809, 825))])
    assert [merged[name] for name in ("behnke16", "la21", "la21_rdata")] == [
        (392, 412),
        (1046, 1046),
        (809, 824),
    ]


def test_newer_values_bear_the_names_of_downloaded_instances():
    assert NEWER.keys() - {name for each in list_sets() for name in each.instances} == {"sdst-la10"}


def test_the_manual_lists_the_newer_values_with_their_sources():
    rows = "".join(
        f"| {name} | {low or '-'} | {high or '-'} | {source} | {date} |\n"
        for name, ((low, high), source, date) in NEWER.items()
    )
    assert f"---|\n{rows}\n" in (ROOT / "docs" / "suite.md").read_text(encoding="utf-8")
