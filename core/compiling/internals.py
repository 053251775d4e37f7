"""All that we use of numba's and llvmlite's internals. No other module imports either library."""

import copy
import gc
import hashlib
from collections.abc import Callable
from typing import Any

from .compatibility import needing_numba

with needing_numba():
    import llvmlite
    import numba
    from llvmlite import binding, ir
    from numba.core import caching, cgutils, codegen, compiler, environment, errors, event, registry, serialize, types
    from numba.core.compiler import CompileResult
    from numba.core.compiler_lock import global_compiler_lock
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
    CompileError: Any = errors.NumbaError, errors.UnsupportedBytecodeError
    dumps = serialize.dumps
    typeof = numba.typeof
    _Library: Any = codegen.JITCodeLibrary
    _Pipeline: Any = compiler.Compiler
    _Type: Any = types.Type
    _Model: Any = models.PrimitiveModel
    _WORD = ir.IntType(64)

MAY_RAISE = frozenset(f"numba.core.{name}" for name in ("compiler_machinery", "typeinfer", "lowering"))
"""The modules in which compiling fails in the ordinary way, so that numba survives an exception there."""

_OBJECTS_PER_COLLECTION = 200_000
"""While compiling. At Python's usual 700, collecting garbage takes a tenth of the time."""


def is_disabled() -> bool:
    return bool(numba.config.DISABLE_JIT)


def while_compiling(begin: Callable[[], None], end: Callable[[], None]) -> None:
    """Have two functions called around all that numba compiles or loads, for us or for anyone."""
    methods = {"on_start": lambda *_: begin(), "on_end": lambda *_: end()}
    with needing_numba():
        event.register("numba:compiler_lock", type("Listener", (event.Listener,), methods)())


class _OnePassLibrary(_Library):
    """Machine code that is optimised once. numba's two earlier rounds serve to prune reference counts."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def _new_library(context: Any, name: str) -> Any:
    library = _OnePassLibrary(context.codegen(), name)
    library.enable_object_caching()
    return library


class _OnePassPipeline(_Pipeline):
    def __init__(self, typing: Any, context: Any, _library: Any, *others: Any) -> None:
        super().__init__(typing, context, _new_library(context, "kernel"), *others)


class Dispatcher(Compiled):
    """A function that is compiled for each set of types that it is called with.

    Most kernels are called by kernels alone, so the code that lets Python call one, its entrance, is made on demand.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any], cache: Any = None) -> None:
        fixed = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
        named = {"_nrt" if name == "allocates" else name: value for name, value in options.items()}
        pipeline = _Pipeline if options.get("allocates", True) else _OnePassPipeline
        with needing_numba():
            super().__init__(function, targetoptions=fixed | named, pipeline_class=pipeline)
        self._cache = cache or NoCache()
        self._entrances: list[Any] = []

    def add_overload(self, compiled: Any) -> None:
        self.overloads[tuple(compiled.signature.args)] = compiled

    def _compile_for_args(self, *arguments: Any) -> Any:
        # numba comes here when Python calls the kernel with types for which it has no entrance.
        found = super()._compile_for_args(*arguments)
        compiled = next(each for each in self.overloads.values() if each.entry_point is found)
        with global_compiler_lock:
            entry_point = self.entrance_to(compiled).entry_point
        self._entrances.append(entry_point)  # numba's table does not keep it alive
        with needing_numba():
            self._insert([kind._code for kind in compiled.signature.args], entry_point, False)
        return entry_point

    @needing_numba()
    @global_compiler_lock
    def entrance_to(self, compiled: Any) -> Any:
        """Compile the code that unpacks Python's arguments and calls the kernel by address."""
        compiled.target_context.refresh()
        context = compiled.target_context.subtarget(enable_nrt=self.targetoptions.get("_nrt", True))
        library = _new_library(context, "entrance")
        described = copy.copy(compiled.fndesc)
        described.env_name += "_entrance"  # it keeps constants of its own, which the saved kernel lacks
        constants = environment.Environment.from_fndesc(described)
        with context.push_code_library(library):
            context.create_cpython_wrapper(library, described, constants, None, self.targetoptions.get("nogil", False))
        entry_point = context.get_executable(library, described, constants)
        return compiled._replace(library=library, fndesc=described, environment=constants, entry_point=entry_point)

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
        thresholds = gc.get_threshold()
        gc.set_threshold(_OBJECTS_PER_COLLECTION)
        try:
            return super().compile(signature)
        finally:
            gc.set_threshold(*thresholds)
            numba.config.LOOP_VECTORIZE = vectorises

    def borrow(self, other: Any, signature: Any) -> Any:
        """Compile another function for these types, and let it stand for this one."""
        entry_point = other.compile(signature)
        with needing_numba():
            self.overloads[tuple(signature)] = other.overloads[tuple(signature)]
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
def symbol_of(compiled: Any) -> str:
    return str(compiled.fndesc.mangled_name)


@needing_numba()
def describe(compiled: Any) -> tuple[str, Any, int]:
    """A kernel's symbol, the types of its arguments, and its bytes of bitcode."""
    return compiled.fndesc.mangled_name, compiled.signature.args, len(compiled.library._final_module.as_bitcode())


@needing_numba()
def withhold_code(compiled: Any) -> None:
    """Leave a kernel's callers nothing to copy."""
    compiled.library._shared_module = binding.parse_assembly("")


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


@intrinsic
def call_at(_typing: Any, address: Any, arguments: Any) -> Any:
    """Call the kernel at an address, from `entry_of`, with a tuple of arguments of the types that it was compiled for.

    Return its number, or 0 if it returns nothing; NaN if it raised.
    """

    @needing_numba()
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kinds = tuple(arguments)
        shape = context.call_conv.get_function_type(types.float64, kinds)
        function = builder.inttoptr(values[0], shape.as_pointer())
        given = cgutils.unpack_tuple(builder, values[1])
        status, result = context.call_conv.call_function(builder, function, types.float64, kinds, given)
        return builder.select(status.is_error, ir.DoubleType()(float("nan")), result)

    return types.float64(types.int64, arguments), generate


@needing_numba()
def _entry(compiled: Any) -> int:
    if compiled.signature.return_type not in (types.none, types.float64):
        return 0
    return int(compiled.library.codegen._engine.get_function_address(compiled.fndesc.mangled_name))


def entry_of(kernel: Any, *arguments: Any) -> int:
    """Compile a kernel for arguments like these, and return its address; 0 if `call_at` cannot call it."""
    if not isinstance(kernel, Compiled):
        return 0
    signature = tuple(map(typeof, arguments))
    if signature not in kernel.overloads:
        kernel.compile(signature)
    return _entry(kernel.overloads[signature])
