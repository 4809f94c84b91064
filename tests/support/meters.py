"""Serial frames laid out from the makers' formats, and a device on a pseudo-terminal that sends them."""

import os
import select
import threading
import time


def center_frame(status=0x80, power=0, temps="00df 0203 ffe7 0019", over=0, whole=0b1000):
    """By default 22.3, 51.5 and -2.5 in tenths, and 25 in whole degrees. T2 holds both end marks."""
    start = bytes([0x02, status, power, 0, 0, 0, 0]) + bytes.fromhex(temps)
    return start + bytes(24) + bytes([over, 0, 0, 0, whole, 0x03])


def with_crc(text):
    data, crc = bytes.fromhex(text), 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return data + crc.to_bytes(2, "little")


class PluggedIn:
    """Sends `reply` in pieces on hearing `request`; with no request, over and over."""

    def __init__(self, link, request, reply):
        self.reply = reply
        self.heard = b""
        self._link, self._request = link, request

    def __enter__(self):
        import tty

        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        self.path = os.ttyname(self._theirs)
        if self._link:
            self._link.symlink_to(self.path)
        self._unplugged = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._unplugged.set()
        self._thread.join()
        if self._link:
            self._link.unlink()
        os.close(self._ours)
        os.close(self._theirs)

    def _run(self):
        while not self._unplugged.is_set():
            if select.select([self._ours], [], [], 0.15)[0]:
                self.heard += os.read(self._ours, 1000)
            if not self._request or self.heard.endswith(self._request):
                self.heard, reply = b"", self.reply
                for start in range(0, len(reply), 7):
                    os.write(self._ours, reply[start : start + 7])
                    time.sleep(0.003)
