"""`eewbox ... --web` in a process of its own, and a gateway for it to connect to."""

import re
import subprocess
import sys
import threading
from contextlib import contextmanager

from support.servers import TcpServer


@contextmanager
def served(*arguments, port=0):
    """Gives the process, with the address that it printed as `url`."""
    command = [sys.executable, "-m", "eewbox_host", *map(str, arguments), "--web", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.url = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
            yield process
        finally:
            process.kill()


@contextmanager
def gateway(peer):
    """A TcpServer that pumps itself."""
    server, done = TcpServer(peer), threading.Event()

    def pump():
        while not done.wait(0.005):
            server.pump()

    thread = threading.Thread(target=pump)
    thread.start()
    try:
        yield server
    finally:
        done.set()
        thread.join()
        server.close()
