"""What was computed a moment ago and will be asked for again."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Generic, TypeVar

from fastapi import Request

T = TypeVar("T")


class Recent(Generic[T]):
    """The last few results, for as long as the stores stay as they are. Requests that come together share one."""

    def __init__(self, most: int) -> None:
        self.most = most
        self.results: OrderedDict[Hashable, Future[T]] = OrderedDict()
        self.lock = threading.Lock()

    def get(self, request: Request, arguments: Hashable, compute: Callable[[], T]) -> T:
        if not (version := request.state.validators.get("ETag")):  # a store is being written
            return compute()
        key, ours = (request.app, version, arguments), Future[T]()
        with self.lock:
            result = self.results.setdefault(key, ours)
            self.results.move_to_end(key)
            while len(self.results) > self.most:
                self.results.popitem(last=False)
        if result is ours:
            try:
                ours.set_result(compute())
            except BaseException as error:
                with self.lock:
                    self.results.pop(key, None)
                ours.set_exception(error)
        return result.result()
