import argparse
import contextlib
import os
import signal
import sys
import time

from lab.bgp import BgpLab
from lab.bgp.service import Service
from lab.daemon import Clock
from lab.demo import kept, readme, story
from support.postgres import Cluster

STORY_S = 6 * 3600


def first_hour():
    """The guide's story takes some hours, and its account wants them in one month."""
    start = (time.time() // 3600 - 1) * 3600
    crosses_months = time.gmtime(start).tm_mon != time.gmtime(start + STORY_S).tm_mon
    return start - STORY_S if crosses_months else start


@contextlib.contextmanager
def running_service():
    """It starts on the hour, so that every run tells the same story."""
    with BgpLab() as lab:
        clock = Clock(lab.folder, first_hour())
        with Cluster(environment=clock.environment) as cluster, \
                Service(lab, cluster.migrated_database("anyrtt"), clock) as service:
            yield service


def leave(*_):
    """Unwinds, so that everything is removed; a second signal must not interrupt that."""
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, signal.SIG_IGN)
    sys.exit(130)


def main():
    parser = argparse.ArgumentParser(prog="lab.demo")
    parser.add_argument("--keep", action="store_true", help="leave the lab up")
    parser.add_argument("--stop", action="store_true", help="remove a lab that was left up")
    parser.add_argument("--picture", action="store_true", help="renew the top of the README")
    arguments = parser.parse_args()
    if os.geteuid() != 0:
        sys.exit("The lab needs root for its network namespaces: run 'sudo make demo'.")
    if arguments.stop:
        return story.say("The lab is removed." if kept.stop() else "No lab was left up.")
    os.umask(0o022)  # PostgreSQL reads the clock, and the user reads the page
    release = None
    if arguments.keep:
        kept.stop()
        release = kept.continue_in_child()
    for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
        signal.signal(number, leave)
    with running_service() as service:
        summary = story.tell(service)
        if release:
            kept.stay_up(service, release)
    if arguments.picture:
        readme.renew(story.PAGE, summary)


main()
