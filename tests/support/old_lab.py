"""The lab's older box and unit on plain sockets, sharing no code with ours."""

import asyncio

_SHORT = """
format: 1
box: {box}
settings: {{stop_margin: 5, hold_time: 0.5}}
blocks:
  Border: {{length: 20, neighbour: "localhost:{port}"}}
  Süd: {{length: 60, station: Halt}}
links: [[Border.b, Süd.a]]
sensors:
  B: {{at: Süd.a, counts: vehicles}}
locos:
  Köf: {{address: 4, max_speed: 60, acceleration: 12, deceleration: 12}}
trains:
  Trip: {{loco: Köf, length: 12, vehicles: 2, at: Süd, facing: a}}
"""


def short_line(box, port):
    """One track and a border, which a train crosses in a few seconds."""
    return _SHORT.format(box=box, port=port)


class Old:
    """Knows only the replies that it is given, by the first field, and keeps every request as it came."""

    def __init__(self, **replies):
        self.replies, self.heard = replies, []

    async def __aenter__(self):
        self.server = await asyncio.start_server(self._serve, "127.0.0.1", 0)
        self.port = self.server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self.server.close()

    def got(self, verb):
        return [request for request in self.heard if request.startswith(verb)]

    async def _serve(self, reader, writer):
        try:
            self.heard.append(request := await reader.readuntil(b";end"))
            writer.write(self.replies.get(request.split(b";")[0].decode(), "-1").encode())
        except (asyncio.IncompleteReadError, OSError):
            pass
        finally:
            writer.close()


async def plainly(port, *pieces):
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    for piece in pieces:
        writer.write(piece)
        await asyncio.sleep(0.01)
    reply = await reader.read()
    writer.close()
    return reply
