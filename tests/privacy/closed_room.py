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
VIEWING_S = 30
INTERFACE = struct.Struct("16sH22x")
GET_FLAGS, SET_FLAGS, UP = 0x8913, 0x8914, 1


def close_the_room():
    with socket.socket() as handle:
        for _, name in socket.if_nameindex():
            _, flags = INTERFACE.unpack(fcntl.ioctl(handle, GET_FLAGS, INTERFACE.pack(name.encode(), 0)))
            if flags & UP:
                sys.exit(f"{name} is up, so this is not a fresh network namespace")
        fcntl.ioctl(handle, SET_FLAGS, INTERFACE.pack(b"lo", UP))
    # A name service's socket is a file, and would carry a look-up out of the namespace unseen.
    subprocess.run(["mount", "-t", "tmpfs", "none", "/run"], check=True)


def attempts(own_connections):
    rows = [line.split() for line in Path("/proc/net/snmp").read_text().splitlines()]
    counts = {
        names[0].rstrip(":") + name: int(value)
        for names, values in zip(rows[::2], rows[1::2], strict=True)
        for name, value in zip(names[1:], values[1:], strict=True)
    }
    with suppress(FileNotFoundError):  # a kernel without IPv6
        counts |= {name: int(value) for name, value in map(str.split, Path("/proc/net/snmp6").read_text().splitlines())}
    return {
        "to_the_outside": counts["IpOutNoRoutes"] + counts.get("Ip6OutNoRoutes", 0),
        "datagrams": counts["UdpOutDatagrams"] + counts.get("Udp6OutDatagrams", 0),
        "local_connections": counts["TcpActiveOpens"] - own_connections,
    }


def use_the_product(scan):
    """Read a scan alone and in a batch, and view it. Gives the number of requests made to the viewer."""
    for command in (["analyze", scan, "--report", "report.pdf"], ["batch", scan, "-o", "results"]):
        subprocess.run([*STRIPSCAN, *command], check=True, stdout=sys.stderr)
    with subprocess.Popen([*STRIPSCAN, "view", scan, "--no-browser"], stdout=subprocess.PIPE, text=True) as viewer:
        try:
            address = viewer.stdout.readline().strip()
            routes = ["", "api/library", "api/items/0/record", "api/items/0/strips/0/tiles/0"]
            for route in routes:
                with urlopen(address + route) as reply:
                    assert reply.read()
            time.sleep(VIEWING_S)  # the networks are loaded by now, and an uploader waits before it starts
            assert viewer.poll() is None
        finally:
            viewer.terminate()
    return len(routes)


def look_up(name):
    with suppress(OSError):
        socket.getaddrinfo(name, 443)


def connect(address):
    with suppress(OSError):
        socket.create_connection((address, 443), timeout=1)


if __name__ == "__main__":
    close_the_room()
    action, *arguments = sys.argv[1:]
    own_connections = {"use": use_the_product, "look-up": look_up, "connect": connect}[action](*arguments)
    print(json.dumps(attempts(own_connections or 0)))
