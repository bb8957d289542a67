"""Named tuples of arrays that kernels pass to each other as one pointer.

numba would pass seven values for every array, some two hundred in a call. Writing and optimising
that code takes much of the compiling time.
"""

# numba's interface for extensions has no types.
# mypy: allow-untyped-calls, allow-untyped-decorators, allow-subclassing-any

from typing import Any, TypeVar

from numba import extending, typeof, types
from numba.core import cgutils
from numba.core.typing import templates

Bundle = TypeVar("Bundle", bound=type[tuple[Any, ...]])


class _Reference(types.Type):
    def __init__(self, bundle: Any) -> None:
        self.bundle = bundle
        super().__init__(f"reference to {bundle}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """Symbols would otherwise spell out every field of every record."""
        return self.bundle.instance_class.__name__, ()


def by_reference(kind: Bundle) -> Bundle:
    """Kernels can then only read its fields by name, and cannot make or return one."""

    @extending.typeof_impl.register(kind)
    def type_of(bundle: Any, context: object) -> _Reference:
        return _Reference(types.NamedTuple([typeof(field) for field in bundle], kind))

    return kind


@extending.register_model(_Reference)
class _Pointer(extending.models.PrimitiveModel):
    def __init__(self, models: Any, reference: _Reference) -> None:
        super().__init__(models, reference, models[reference.bundle].get_value_type().as_pointer())


@extending.unbox(_Reference)
def _unbox(reference: _Reference, value: Any, unboxer: Any) -> Any:
    native = unboxer.unbox(reference.bundle, value)
    pointer = cgutils.alloca_once_value(unboxer.builder, native.value)

    def release() -> None:
        if native.cleanup is not None:
            native.cleanup()
        if unboxer.context.enable_nrt:
            unboxer.context.nrt.decref(unboxer.builder, reference.bundle, native.value)

    return extending.NativeValue(pointer, native.is_error, release)


@extending.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        return dict(zip(reference.bundle.fields, reference.bundle.types, strict=True)).get(name)


@extending.lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.bundle.fields.index(name)
    field = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    if context.enable_nrt:
        context.nrt.incref(builder, reference.bundle.types[index], field)
    return field
