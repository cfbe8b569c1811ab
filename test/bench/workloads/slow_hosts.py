"""Serves many slow hosts, and notes when each request arrives. Arguments: hosts, pages of each, latency in ms.

The times are the kernel's (SO_TIMESTAMPNS, which Node can't ask for). A server's own clock would read late whenever it
had to wait for a core, and the next request would then seem to have come too early.

Prints the start URLs as a line of JSON. Once standard input ends, prints each host's arrival times in ms, and exits.
"""
import collections
import json
import re
import selectors
import socket
import struct
import sys
import time

SO_TIMESTAMPNS = 35
TIMESPEC = struct.Struct("ll")

host_count, pages, latency_ms = map(int, sys.argv[1:])
selector = selectors.DefaultSelector()
arrivals = [[] for _ in range(host_count)]
due = collections.deque()


def answer(request, first):
    """A host's first page links to all of its pages, and they link back."""
    page = re.match(rb"GET /(\d+)\.html ", request)
    kind, body = "plain", "User-agent: *\nDisallow: /private/\n"
    if page:
        number = int(page[1])
        linked = range(first, first + pages) if number == first else [first]
        links = "".join(f'<a href="/{link}.html">Page {link}</a>' for link in linked)
        kind, body = "html", f"<!DOCTYPE html><title>Page {number}</title><h2>Heading</h2><p>Text</p>{links}"
    return f"HTTP/1.1 200 OK\r\ncontent-type: text/{kind}\r\ncontent-length: {len(body)}\r\n\r\n{body}".encode()


def listen(host):
    listener = socket.create_server((f"127.0.0.{host + 1}", 0))
    listener.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    selector.register(listener, selectors.EVENT_READ, (accept, host))
    address, port = listener.getsockname()
    return f"http://{address}:{port}/{host * pages}.html"


def accept(listener, host):
    selector.register(listener.accept()[0], selectors.EVENT_READ, (receive, host))


def receive(connection, host):
    """A request is one small write, so over loopback it comes in one piece."""
    try:
        request, notes, _, _ = connection.recvmsg(65536, socket.CMSG_SPACE(TIMESPEC.size))
    except ConnectionError:
        request = b""
    if not request:
        selector.unregister(connection)
        connection.close()
        return
    seconds, nanoseconds = TIMESPEC.unpack(notes[0][2])
    arrived = seconds + nanoseconds / 1e9
    arrivals[host].append(arrived * 1000)
    due.append((arrived + latency_ms / 1000, connection, answer(request, host * pages)))


def finish(_input, _host):
    print(json.dumps([sorted(times) for times in arrivals]))
    sys.exit()


selector.register(sys.stdin, selectors.EVENT_READ, (finish, None))
print(json.dumps([listen(host) for host in range(host_count)]), flush=True)
while True:
    for key, _ in selector.select(due[0][0] - time.time() if due else None):
        handle, host = key.data
        handle(key.fileobj, host)
    while due and due[0][0] <= time.time():
        _, connection, response = due.popleft()
        try:
            connection.sendall(response)
        except OSError:
            pass  # The crawler has hung up.
