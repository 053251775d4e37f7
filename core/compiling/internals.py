"""All that we use of numba's and llvmlite's internals. No other module imports either library."""

import hashlib
from collections.abc import Callable
from typing import Any

from .compatibility import needing_numba

with needing_numba():
    import llvmlite
    import numba
    from llvmlite import binding, ir
    from numba.core import caching, cgutils, event, registry, serialize, types
    from numba.core.compiler import CompileResult
    from numba.core.extending import _Intrinsic
    from numba.core.runtime import rtsys
    from numba.core.types.misc import unliteral
    from numba.core.typing.templates import AttributeTemplate
    from numba.extending import (
        NativeValue,
        infer_getattr,
        intrinsic,
        lower_getattr_generic,
        lower_setattr_generic,
        models,
        register_model,
        unbox,
    )

    VERSIONS = numba.__version__, llvmlite.__version__
    SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}
    Compiled: Any = registry.CPUDispatcher
    Intrinsic: Any = _Intrinsic
    NoCache: Any = caching.NullCache
    dumps = serialize.dumps
    typeof = numba.typeof
    _Type: Any = types.Type
    _Model: Any = models.PrimitiveModel
    _WORD = ir.IntType(64)

MAY_RAISE = frozenset(f"numba.core.{name}" for name in ("compiler_machinery", "typeinfer", "lowering"))
"""The modules in which compiling fails in the ordinary way, so that numba survives an exception there."""


def is_disabled() -> bool:
    return bool(numba.config.DISABLE_JIT)


def while_compiling(begin: Callable[[], None], end: Callable[[], None]) -> None:
    """Have two functions called around all that numba compiles or loads, for us or for anyone."""
    methods = {"on_start": lambda *_: begin(), "on_end": lambda *_: end()}
    with needing_numba():
        event.register("numba:compiler_lock", type("Listener", (event.Listener,), methods)())


class Dispatcher(Compiled):
    """A function that is compiled for each set of types that it is called with."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any], cache: Any = None) -> None:
        fixed = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        named = {"_nrt" if name == "allocates" else name: value for name, value in options.items()}
        with needing_numba():
            super().__init__(function, targetoptions=fixed | named)
        self._cache = cache or NoCache()

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise numba compiles a kernel again for each constant, and each width of integer, passed to it.
        plain = [unliteral(arg) for arg in args]
        widened = [types.int64 if arg in types.signed_domain else arg for arg in plain]
        return super().get_call_template(widened, kws)

    def compile(self, signature: Any) -> Any:
        # Vectorised, a loop over records turns into gathers and scatters, which are slower and slow to compile.
        with needing_numba():
            vectorises = numba.config.LOOP_VECTORIZE
            numba.config.LOOP_VECTORIZE = 0
        try:
            return super().compile(signature)
        finally:
            numba.config.LOOP_VECTORIZE = vectorises

    def borrow(self, other: Any, signature: Any) -> Any:
        """Compile another function for these types, and let it stand for this one."""
        entry_point = other.compile(signature)
        with needing_numba():
            if tuple(signature) not in self.overloads:
                super().add_overload(other.overloads[tuple(signature)])
        return entry_point


# Saving and loading


@needing_numba()
def target_of(context: Any) -> str:
    """The processor and the settings that code is compiled for."""
    return repr((VERSIONS, context.codegen().magic_tuple(), numba.config.BOUNDSCHECK))


@needing_numba()
def kernels_among(signature: Any) -> list[Any]:
    """The kernels that are passed as arguments."""
    arguments = signature if isinstance(signature, tuple) else ()
    return [argument.dispatcher for argument in arguments if isinstance(argument, types.Dispatcher)]


def structs_among(signature: Any) -> list[str]:
    """The classes of the structs that are passed as arguments, and of those within them."""
    owners: list[str] = []
    waiting = list(signature) if isinstance(signature, tuple) else []
    while waiting:
        if isinstance(argument := waiting.pop(), StructType):
            owners += argument.lineage
            waiting += [kind for _, kind in argument.fields.values()]
    return owners


@needing_numba()
def source_of(kernel: Any) -> Any:
    """The Python function of a kernel or an intrinsic; a plain function is its own."""
    return kernel._defn if isinstance(kernel, Intrinsic) else getattr(kernel, "py_func", kernel)


@needing_numba()
def to_saved(compiled: Any, first: list[Callable[[], None]]) -> Any:
    """What `from_saved` needs, which will call `first` first. None if the code holds addresses of this process."""
    if compiled.lifted or compiled.library.has_dynamic_globals:
        return None
    return compiled._replace(reload_init=[*compiled.reload_init, *first])._reduce()


@needing_numba()
def from_saved(saved: Any, context: Any) -> Any:
    # numba's own cache would first import all that it can compile, which doubles the start-up of a warm run.
    rtsys.initialize(context)
    return CompileResult._rebuild(context, *saved)


# Calls by address


@needing_numba()
def describe(compiled: Any) -> tuple[str, Any, int]:
    """A kernel's symbol, the types of its arguments, and its bytes of bitcode."""
    return compiled.fndesc.mangled_name, compiled.signature.args, len(compiled.library._final_module.as_bitcode())


@needing_numba()
def withhold_code(compiled: Any) -> None:
    """Leave a kernel's callers nothing to copy."""
    # This module is cached too, and numba finds the entry from Python only if the module has its name.
    entry = compiled.fndesc.llvm_cpython_wrapper_name
    compiled.library._shared_module = binding.parse_assembly(f'@"{entry}" = linkonce_odr global i8 0')


@needing_numba()
def symbols_called(compiled: Any) -> list[str]:
    return [function.name for function in compiled.library._final_module.functions if function.is_declaration]


@needing_numba()
def alias(symbol: str, compiled: Any) -> None:
    binding.add_symbol(symbol, compiled.library.codegen._engine.get_function_address(compiled.fndesc.mangled_name))


# Structs


def full_name(owner: type) -> str:
    return f"{owner.__module__}.{owner.__qualname__}"


class StructType(_Type):
    """A pointer to words of 64 bits. `layout` has each field's name, first word and type."""

    def __init__(self, owner: type, layout: tuple[tuple[str, int, Any], ...]) -> None:
        self.lineage = tuple(map(full_name, owner.__mro__))
        self.fields = {name: (word, kind) for name, word, kind in layout}
        super().__init__(f"{owner.__name__}_{hashlib.sha256(str((self.lineage, layout)).encode()).hexdigest()[:12]}")


class _StructModel(_Model):
    def __init__(self, manager: Any, struct: StructType) -> None:
        super().__init__(manager, struct, _WORD.as_pointer())


class _StructAttributes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.fields[name][1] if name in struct.fields else None


@needing_numba()
def _unbox(_struct: StructType, instance: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(instance, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


def _slot(builder: Any, pointer: Any, word: int, machine_type: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [_WORD(word)], inbounds=True), machine_type.as_pointer())


@needing_numba()
def _read(context: Any, builder: Any, struct: StructType, pointer: Any, name: str) -> Any:
    word, kind = struct.fields[name]
    if kind == types.boolean:
        return cgutils.is_not_null(builder, builder.load(_slot(builder, pointer, word, _WORD)))
    if not isinstance(kind, types.Array):
        return builder.load(_slot(builder, pointer, word, context.get_value_type(kind)))
    array = context.make_array(kind)(context, builder)
    item = context.get_data_type(kind.dtype)
    shape = [builder.load(_slot(builder, pointer, word + 1 + axis, _WORD)) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(item))]
    for extent in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], extent))
    data = builder.load(_slot(builder, pointer, word, item.as_pointer()))
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (struct, given), (pointer, value) = signature.args, arguments
    word, kind = struct.fields[name]
    if kind not in SCALARS.values():
        raise TypeError(f"a kernel cannot replace the field {name}")
    value = context.cast(builder, value, given, kind)
    if kind == types.boolean:
        value = builder.zext(value, _WORD)
    builder.store(value, _slot(builder, pointer, word, value.type))


with needing_numba():
    register_model(StructType)(_StructModel)
    infer_getattr(_StructAttributes)
    unbox(StructType)(_unbox)
    lower_getattr_generic(StructType)(_read)
    lower_setattr_generic(StructType)(_write)


@intrinsic
def copy_records(_typing: Any, source: Any, start: Any, target: Any, place: Any, count: Any) -> Any:
    """target[place : place + count] = source[start : start + count], for contiguous arrays, which may overlap."""

    @needing_numba()
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        origin = context.make_array(source)(context, builder, values[0])
        destination = context.make_array(target)(context, builder, values[2])
        first = builder.gep(origin.data, [values[1]])
        to = builder.gep(destination.data, [values[3]])
        cgutils.raw_memmove(builder, to, first, values[4], origin.itemsize)

    return types.void(source, types.intp, target, types.intp, types.intp), generate


@intrinsic
def struct_at(_typing: Any, like: Any, address: Any) -> Any:
    """The Struct at an address, which must be alive and of the same type as `like`."""

    @needing_numba()
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.inttoptr(values[1], _WORD.as_pointer())

    return like(like, types.int64), generate
