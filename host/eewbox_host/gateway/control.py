"""Asking a running gateway for its status or a drill: on loopback, with a token that only its user can read."""

import asyncio
import hmac
import json
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from eewbox.framing import Damaged
from eewbox_host.errors import Refused
from eewbox_host.gateway.disk import JsonFile

FILE, VERSION = "control.json", 1
HOST = "127.0.0.1"
PATIENCE_S = 10
MAX_REQUEST_BYTES = 256 * 1024
MAX_ASKING = 8

Json = dict[str, Any]


async def serve(file: JsonFile, answer: Callable[[Json], Json]) -> None:
    """For ever. A request and its answer are one line of JSON each."""
    token, asking = secrets.token_hex(32), []

    async def attend(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        asking.append(writer)
        if len(asking) > MAX_ASKING:
            asking[-MAX_ASKING - 1].transport.abort()
        with suppress(OSError, ValueError, TypeError, LookupError, RecursionError, asyncio.CancelledError):
            async with asyncio.timeout(PATIENCE_S):
                request = json.loads(await reader.readline())
                if hmac.compare_digest(request["token"], token):
                    try:
                        reply = answer(request)
                    except Damaged as damage:
                        reply = {"refused": ": ".join(damage.args)}
                    writer.write(json.dumps(reply).encode() + b"\n")
                    await writer.drain()
        asking.remove(writer)
        writer.close()

    server = await asyncio.start_server(attend, HOST, 0, limit=MAX_REQUEST_BYTES, backlog=MAX_ASKING)
    try:
        file.save({"port": server.sockets[0].getsockname()[1], "token": token})
        await asyncio.Event().wait()
    finally:
        server.close()
        with suppress(OSError):
            file.path.unlink()


def ask(folder: Path, request: Json) -> Json:
    """Raises Refused."""
    try:
        found = json.loads((folder / FILE).read_bytes())
        with (
            socket.create_connection((HOST, found["port"]), PATIENCE_S) as link,
            link.makefile("rb") as lines,
        ):
            link.sendall(json.dumps(request | {"token": found["token"]}).encode() + b"\n")
            reply: Json = json.loads(lines.readline())
    except PermissionError:
        raise Refused(f"{folder} belongs to another user: ask as the user that the gateway runs as") from None
    except (OSError, ValueError, LookupError, TypeError):
        raise Refused(
            f"no gateway answers for {folder}; give the same --listen or --state as it has"
        ) from None
    if "refused" in reply:
        raise Refused(reply["refused"])
    return reply
