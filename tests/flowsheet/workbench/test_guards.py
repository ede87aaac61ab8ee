"""All requests here go to the server that the test has started."""

import asyncio
import http.client
import os
import socket
from urllib.parse import quote, urlsplit

import pytest

import flowsheet
from flowsheet.workbench.folder import Folder

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
UPGRADE["Sec-WebSocket-Key"] = "dGhlIHNhbXBsZSBub25jZQ=="


def test_only_the_printed_address_gets_in_and_only_to_its_folder(serve, tmp_path):
    address = urlsplit(serve())

    def ask(path, headers={}, method="GET", body=None):  # noqa: B006
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=60)
        connection.request(method, path, body, headers)
        answer = connection.getresponse()
        return answer.status, answer.getheader("Set-Cookie"), "" if answer.status == 101 else answer.read().decode()

    status, cookie, page = ask(f"/?{address.query}")
    assert address.hostname == "127.0.0.1" and status == 200 and "HttpOnly; SameSite=Strict" in cookie
    own = {"Cookie": cookie.partition(";")[0]}
    asset = next(word for word in page.split('"') if word.endswith("nicegui.js"))
    for path, headers, fine in (("/", {}, 200), (asset, {}, 200), (SOCKET, UPGRADE, 101)):
        assert ask(path, headers | own)[0] == fine
        assert ask(path, headers)[0] == ask(path, headers | {"Cookie": own["Cookie"] + "x"})[0] == 403
        for foreign in ({"Host": "plant.example"}, {"Origin": "http://plant.example"}, {"Origin": "null"}):
            assert ask(path, headers | own | foreign)[0] == 403
    assert ask("/?token=wrong")[0] == ask("/", own | {"Sec-Fetch-Site": "same-site"})[0] == 403
    assert ask(f"/?{address.query}", {"Host": "plant.example"})[0] == 403

    (tmp_path / "far.yaml").write_text("extends: bsm1\nname: a secret\n")
    os.symlink(tmp_path / "far.yaml", serve.folder / "link.yaml")
    for name in ("../far.yaml", tmp_path / "far.yaml", "link.yaml"):
        assert "lies outside the folder" in ask(f"/?plant={quote(str(name))}", own)[2]
    assert "a secret" not in ask("/", own)[2] + ask("/?shipped=../../far", own)[2]

    assert ask("/upload?name=a.csv", {}, "PUT", b"1")[0] == 403
    assert ask("/upload?name=run.py", own, "PUT", b"1")[0] == 400
    too_long = {"Content-Length": str(flowsheet.tables.MAX_BYTES + 1)}
    assert ask("/upload?name=a.csv", own | too_long, "PUT")[0] == 413
    names = [ask(f"/upload?name={quote('../a.csv')}", own, "PUT", body)[2] for body in (b"1", b"2", b"1")]
    assert names == ['{"name":"a.csv"}', '{"name":"a_2.csv"}', '{"name":"a.csv"}']
    assert sorted(file.name for file in serve.folder.iterdir()) == ["a.csv", "a_2.csv", "link.yaml"]


def test_an_upload_that_states_no_size_is_limited_too(tmp_path, monkeypatch):
    async def endless():
        while True:
            yield b"1,2\n"

    monkeypatch.setattr(flowsheet.tables, "MAX_BYTES", 1000)
    with pytest.raises(flowsheet.InputError, match="over the limit"):
        asyncio.run(Folder(tmp_path).keep("a.csv", endless()))
    assert not list(tmp_path.iterdir())


def test_the_command_refuses_a_plant_outside_and_a_port_in_use(command, tmp_path, monkeypatch):
    (tmp_path / "far.yaml").write_text("extends: bsm1\n")
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    assert "lies outside the folder" in command("open", "../far.yaml", "--no-browser")[2]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "not free" in command("open", "--port", taken.getsockname()[1], "--no-browser")[2]
