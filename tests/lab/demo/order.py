"""The tutorial's `lab` command: order.py SOCKET WORD... sends the words to a kept demo."""

import socket
import sys

with socket.socket(socket.AF_UNIX) as demo:
    try:
        demo.connect(sys.argv[1])
        demo.sendall(" ".join([*sys.argv[2:], "\n"]).encode())
        answer = demo.makefile().read()
    except OSError:
        answer = ""
if not answer:
    sys.exit("The lab is gone. 'sudo make demo KEEP=1' starts another.")
if answer.startswith("usage"):
    sys.exit(answer)
print(answer)
