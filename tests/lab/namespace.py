"""Network namespaces without names. Each lives only as long as its descriptor and its processes,
and those end with the lab's own process, so not even kill -9 leaves one behind."""

import contextlib
import ctypes
import fcntl
import os
import signal
import socket
import struct
import subprocess

from support import PATIENCE_S, run

CLONE_NEWNET = 0x40000000
TUNSETIFF = 0x400454CA
IFF_TUN_WITHOUT_HEADER = 0x1001
IFF_TAP_WITHOUT_HEADER = 0x1002

libc = ctypes.CDLL(None, use_errno=True)


def checked(result):
    if result != 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def open_current():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


@contextlib.contextmanager
def returning_afterwards():
    home = open_current()
    try:
        yield
    finally:
        checked(libc.setns(home, CLONE_NEWNET))
        os.close(home)


def end(process, first=signal.SIGTERM, timeout=PATIENCE_S):
    """Ends a process of ours, and returns its exit status."""
    process.send_signal(first)
    process.send_signal(signal.SIGCONT)
    try:
        return process.wait(timeout)
    except subprocess.TimeoutExpired:
        process.kill()
        return process.wait()


class Namespace:
    def __init__(self):
        with returning_afterwards():
            checked(libc.unshare(CLONE_NEWNET))
            self.fd = open_current()
        self.path = f"/proc/{os.getpid()}/fd/{self.fd}"
        self.processes = []
        self.sysctl({"ipv6/conf/default/accept_dad": 0, "ipv6/conf/default/router_solicitations": 0,
                     "ipv4/conf/all/rp_filter": 0, "ipv4/conf/default/rp_filter": 0})
        self.ip("link set lo up")

    def close(self):
        for process in self.processes:
            end(process, signal.SIGKILL)
        os.close(self.fd)

    @contextlib.contextmanager
    def entered(self):
        """Moves the calling thread in. Sockets and children made meanwhile stay there."""
        with returning_afterwards():
            checked(libc.setns(self.fd, CLONE_NEWNET))
            yield

    def run(self, *command, **options):
        with self.entered():
            return run(*command, **options)

    def start(self, *command, **options):
        """Starts a process that dies with the calling thread."""
        options.setdefault("stdin", subprocess.DEVNULL)
        with self.entered():
            process = subprocess.Popen(["setpriv", "--pdeathsig", "KILL", *map(str, command)],
                                       start_new_session=True, **options)
        self.processes.append(process)
        return process

    def ip(self, *commands):
        return self.run("ip", "-batch", "-", input="\n".join(commands) + "\n").stdout

    def sysctl(self, values):
        with self.entered():
            for name, value in values.items():
                with open(f"/proc/sys/net/{name}", "w") as setting:
                    setting.write(str(value))

    def socket(self, *arguments):
        with self.entered():
            return socket.socket(*arguments)

    def open_device(self, name, is_ethernet=False):
        """A TUN or TAP device, which is still down."""
        with self.entered():
            fd = os.open("/dev/net/tun", os.O_RDWR | os.O_NONBLOCK)
        flags = IFF_TAP_WITHOUT_HEADER if is_ethernet else IFF_TUN_WITHOUT_HEADER
        fcntl.ioctl(fd, TUNSETIFF, struct.pack("16sH22x", name.encode(), flags))
        return fd

    def open_tun(self, name):
        fd = self.open_device(name)
        self.ip(f"link set {name} up mtu 9000 txqueuelen 10000")
        return fd
