import contextlib
import socket
import ssl
import threading

import pytest
import trustme

from eewbox.settings import Settings
from eewbox_host.bench import roots
from support.servers import TcpServer, WolfxPeer


def der(ca):
    return ssl.PEM_cert_to_DER_cert(ca.cert_pem.bytes().decode())


def files_for(server):
    settings = Settings()
    settings.wolfx_url = f"wss://{server.address}/jma_eew"
    done = threading.Event()

    def serve():
        while not done.wait(0.002):
            server.pump()

    thread = threading.Thread(target=serve)
    thread.start()
    with contextlib.closing(server):
        try:
            return roots.files(settings)["roots.der"]
        finally:
            done.set()
            thread.join()


def feed(certificate):
    return TcpServer(lambda connection: WolfxPeer(connection, certificate, []))


@pytest.fixture
def trusted(tmp_path, monkeypatch):
    ca = trustme.CA()
    ca.cert_pem.write_to_path(tmp_path / "trusted.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "trusted.pem"))
    return ca


def count(certificates):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(cadata=certificates)
    return context.cert_store_stats()["x509"]


def test_without_a_feed_there_is_no_file_and_no_connection(monkeypatch):
    monkeypatch.delattr(socket, "create_connection")
    assert roots.files(Settings()) == {}


def test_the_feeds_own_root_comes_first(trusted, capsys):
    found = files_for(feed(trusted.create_child_ca().issue_cert("127.0.0.1")))
    assert found.startswith(der(trusted))
    assert count(found) == len(roots.COMMON) + 1
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("wrong", ["root", "host", "unreachable"])
def test_a_feed_that_cannot_be_verified_adds_nothing(trusted, wrong, capsys):
    certificate = (
        trusted.issue_cert("another.example") if wrong == "host" else trustme.CA().issue_cert("127.0.0.1")
    )
    found = files_for(TcpServer(listening=False) if wrong == "unreachable" else feed(certificate))
    assert count(found) == len(roots.COMMON)
    assert "only the common roots" in capsys.readouterr().err
