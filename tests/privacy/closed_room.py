"""Run inside a network namespace with no way out: do something, and print what the kernel counted, as JSON.

The counters belong to the namespace, so they see every process and thread in it, native libraries included.
"""

import fcntl
import json
import socket
import struct
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from urllib.request import urlopen

STRIPSCAN = [sys.executable, "-m", "stripscan_cli"]
ROUTES = ("", "api/library", "api/items/0/record", "api/items/0/strips/0/tiles/0")
LEAST_VIEWING_S = 30
LOOPBACK, NAME_SERVER_PORT = "127.0.0.1", 53
RESOLVER = Path("/etc/resolv.conf")
INTERFACE = struct.Struct("16sH22x")
GET_FLAGS, SET_FLAGS, UP = 0x8913, 0x8914, 1


def close_the_room():
    with socket.socket() as handle:
        for _, name in socket.if_nameindex():
            _, flags = INTERFACE.unpack(fcntl.ioctl(handle, GET_FLAGS, INTERFACE.pack(name.encode(), 0)))
            if flags & UP:
                sys.exit(f"{name} is up, so this is not a fresh network namespace")
    # A name service's socket is a file, and would carry a look-up out of the namespace unseen.
    subprocess.run(["mount", "-t", "tmpfs", "none", "/run"], check=True)
    if RESOLVER.exists():  # without it, names are asked of loopback anyway
        Path("/run/resolver").write_text(f"nameserver {LOOPBACK}\noptions timeout:1 attempts:1\n")
        subprocess.run(["mount", "--bind", "/run/resolver", RESOLVER], check=True)


def raise_loopback():
    with socket.socket() as handle:
        fcntl.ioctl(handle, SET_FLAGS, INTERFACE.pack(b"lo", UP))


def tell_attempts(own_connections=0):
    rows = [line.split() for line in Path("/proc/net/snmp").read_text().splitlines()]
    counts = {
        names[0].rstrip(":") + name: int(value)
        for names, values in zip(rows[::2], rows[1::2], strict=True)
        for name, value in zip(names[1:], values[1:], strict=True)
    }
    with suppress(FileNotFoundError):  # a kernel without IPv6
        counts |= {name: int(value) for name, value in map(str.split, Path("/proc/net/snmp6").read_text().splitlines())}
    attempts = {
        "to_the_outside": counts["IpOutNoRoutes"] + counts.get("Ip6OutNoRoutes", 0),
        "datagrams": counts["UdpOutDatagrams"] + counts.get("Udp6OutDatagrams", 0),
        "local_connections": counts["TcpActiveOpens"] - own_connections,
    }
    print(json.dumps(attempts), flush=True)


def use_the_product(scan):
    """View a scan, and read it alone and in a batch. Tells the attempts then, and again when standard input ends."""
    raise_loopback()
    with subprocess.Popen([*STRIPSCAN, "view", scan, "--no-browser"], stdout=subprocess.PIPE, text=True) as viewer:
        try:
            address = viewer.stdout.readline().strip()
            for route in ROUTES:
                with urlopen(address + route) as reply:
                    assert reply.read()
            loaded_at = time.monotonic()  # the networks are loaded by now, and an uploader waits before it starts
            for command in (["analyze", scan, "--report", "report.pdf"], ["batch", scan, "-o", "results"]):
                subprocess.run([*STRIPSCAN, *command], check=True, stdout=sys.stderr)
            tell_attempts(len(ROUTES))
            sys.stdin.read()
            time.sleep(max(0, loaded_at + LEAST_VIEWING_S - time.monotonic()))
            assert viewer.poll() is None
        finally:
            viewer.terminate()
    tell_attempts(len(ROUTES))


def make_each_attempt():
    """All on the room's own loopback. While that is down it has no route, like any address outside."""
    with socket.socket() as handle, suppress(OSError):
        handle.connect((LOOPBACK, NAME_SERVER_PORT))
    tell_attempts()
    raise_loopback()
    with socket.create_server((LOOPBACK, 0)) as server, socket.create_connection(server.getsockname()):
        tell_attempts()
    with socket.socket(type=socket.SOCK_DGRAM) as silent_name_server, suppress(socket.gaierror):
        silent_name_server.bind((LOOPBACK, NAME_SERVER_PORT))
        socket.getaddrinfo("stripscan.invalid.", None)
    tell_attempts()


if __name__ == "__main__":
    close_the_room()
    action, *arguments = sys.argv[1:]
    {"use": use_the_product, "attempt": make_each_attempt}[action](*arguments)
