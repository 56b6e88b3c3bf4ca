"""Several options of a command that make one of its arguments."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any

Command = Callable[..., Any]


def spread_parameter(
    parameter: str, options: Mapping[str, tuple[Any, Any]], gather: Callable[[dict[str, Any]], Any]
) -> Callable[[Command], Command]:
    """Show typer `options`, each an annotation and a default, in place of a parameter that `gather` makes of them."""
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, (annotation, default) in options.items()
    ]

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_options(**arguments: Any) -> Any:
            gathered = gather({name: arguments.pop(name) for name in options})
            return command(**arguments, **{parameter: gathered})

        signature = inspect.signature(command, eval_str=True)
        parameters = [kept for kept in signature.parameters.values() if kept.name != parameter] + added
        with_options.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        with_options.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_options

    return decorate
