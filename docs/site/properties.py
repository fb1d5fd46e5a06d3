"""Make the reference show a `once_property` as a property, where it would show a method."""

from typing import Any

import griffe


class OnceProperties(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        decorators = [decorator.callable_path for decorator in func.decorators]
        if func.parent and any(path.endswith(".once_property") for path in decorators):
            attribute = griffe.Attribute(
                func.name, lineno=func.lineno, annotation=func.returns, docstring=func.docstring
            )
            attribute.labels.add("property")
            func.parent.set_member(func.name, attribute)
