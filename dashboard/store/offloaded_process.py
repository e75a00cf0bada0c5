"""The process that does one piece of offloaded work.

It reads the pickled work from standard input, and ends when that closes. It pickles its messages to
standard output.
"""

import os
import pickle
import signal
import threading
import traceback
from contextlib import suppress
from pathlib import Path

from dashboard.blas import use_one_blas_thread
from dashboard.model.errors import Unavailable, UserError
from dashboard.store.offloaded_messages import Crash, Message, Refusal, Result, Step


def main() -> None:
    # Some hosts send SIGTERM to every process. The worker decides how long this one has.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Where memory runs out, Linux is to end this process and not the server.
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    # The pipes get descriptors of their own. Whatever a library prints must not get among the
    # messages, and on Windows a library can't load while a thread waits for standard input.
    from_worker, to_worker = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    use_one_blas_thread()
    work = pickle.load(from_worker)
    lock = threading.Lock()

    def send(message: Message) -> None:
        with lock:
            pickle.dump(message, to_worker)
            to_worker.flush()

    def end_with_the_worker() -> None:
        from_worker.read(1)
        os._exit(0)

    threading.Thread(target=end_with_the_worker, daemon=True).start()
    try:
        send(Result(work(lambda fraction, step: send(Step(fraction, step)))))
    except UserError as error:
        send(Refusal(str(error), is_passing=isinstance(error, Unavailable)))
    except Exception as error:
        send(Crash("".join(traceback.format_tb(error.__traceback__)) + type(error).__name__))
    os._exit(0)


if __name__ == "__main__":
    main()
