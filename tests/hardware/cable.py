"""A serial cable between a pseudo-terminal and the emulated board, which can be ill-treated."""

import os
import random
import select
import socket
import threading
import tty


class Cable:
    def __init__(self, board: socket.socket) -> None:
        self.board = board
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        os.set_blocking(self.master, False)
        self.device = os.ttyname(self.slave)
        self.pulled = False
        self.deaf = False  # only the wire to the board is broken
        self.error_rate = 0.0  # of each byte being dropped, repeated or corrupted
        self.errors = 0
        self.random = random.Random(1)
        self.open = True
        self.thread = threading.Thread(target=self.carry, daemon=True)
        self.thread.start()

    def mangle(self, data: bytes) -> bytes:
        result = bytearray()
        for byte in b"" if self.pulled else data:
            if self.random.random() < self.error_rate:
                self.errors += 1
                result += self.random.choice([b"", bytes([byte, byte]), bytes([byte ^ 0x10])])
            else:
                result.append(byte)
        return bytes(result)

    def carry(self) -> None:
        while self.open:
            ready, _, _ = select.select([self.master, self.board.fileno()], [], [], 0.05)
            if self.master in ready:
                data = self.mangle(os.read(self.master, 4096))
                self.board.sendall(b"" if self.deaf else data)
            if self.board.fileno() in ready:
                try:
                    os.write(self.master, self.mangle(self.board.recv(4096)))
                except BlockingIOError:
                    pass  # nobody is reading

    def close(self) -> None:
        self.open = False
        self.thread.join()
        self.board.close()
        os.close(self.master)
        os.close(self.slave)
