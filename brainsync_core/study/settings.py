"""The study file's sections, and what each key may hold.

A field's description finishes the sentence "it must be …" in an error message.
"""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    model_validator,
)

FORMAT = 1
MIN_TRIALS = 4
DEFAULT_PASSBAND = (0.8, 48.0)
DEFAULT_BANDS = {
    "delta": (0.8, 3.5),
    "theta": (3.5, 8.0),
    "alpha": (8.0, 13.0),
    "beta": (13.0, 30.0),
    "gamma": (30.0, 48.0),
}
# These label the components that are not one driver's.
RESERVED_DRIVER_NAMES = ("net", "joint", "difference", "sum", "all")


_COMPONENTS = 'a list of strongest weights, like ["Fp1 1.00, Fp2 0.93, F7 0.41"]'


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("the first number must be the smaller")
    return pair


def _usable_window(window: tuple[float, float]) -> tuple[float, float]:
    if not 0.1 <= window[1] - window[0] <= 60 or abs(window[0]) > 600:
        raise ValueError("too short or too long")
    return window


def _usable_driver_names(drivers: dict[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    if set(drivers) & set(RESERVED_DRIVER_NAMES):
        raise ValueError("reserved name")
    return drivers


Number: TypeAlias = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive: TypeAlias = Annotated[Number, Field(gt=0)]
Seconds: TypeAlias = Annotated[Number, Field(ge=0, le=1e7)]
Hertz: TypeAlias = Annotated[Number, Field(ge=0.05, le=1000)]
Delay: TypeAlias = Annotated[Number, Field(ge=0.01, le=0.5)]
Whole: TypeAlias = Annotated[int, Field(strict=True)]
Flag: TypeAlias = Annotated[bool, Field(strict=True)]
Name: TypeAlias = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Names: TypeAlias = Annotated[tuple[Name, ...], Field(min_length=1)]
Band: TypeAlias = Annotated[tuple[Hertz, Hertz], AfterValidator(_rising)]
Interval: TypeAlias = Annotated[tuple[Number, Number], AfterValidator(_rising)]
SurrogateKind: TypeAlias = Annotated[
    Literal["fourier", "aaft", "wiaaft", "cycle", "shift", "subjects"],
    Field(description='"fourier", "aaft", "wiaaft", "cycle", "shift" or "subjects"'),
]


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class Recordings(Section):
    root: Name = Field(default=".", description="a folder, in quotes")
    pattern: Name | None = Field(default=None, description='a pattern like "{group}/{subject}.edf"')
    conditions: dict[str, Name] | None = Field(
        default=None, description='a table like { R01 = "open" }'
    )
    sfreq: Annotated[Positive, Field(le=1e6)] | None = Field(
        default=None, description="a sampling rate in Hz, like 256"
    )
    channel_names: Names | None = Field(default=None, description='a list like ["Fp1", "Fp2"]')
    unit: Literal["V", "mV", "uV", "µV", "nV", "arbitrary"] | None = Field(
        default=None, description='"V", "mV", "uV", "nV" or "arbitrary"'
    )
    positions: Name | None = Field(
        default=None, description='a file of electrode positions, or a cap like "GSN-HydroCel-129"'
    )
    bids: Flag = Field(default=False, description="true or false")
    runs: Literal["together", "apart"] = Field(
        default="together", description='"together" or "apart"'
    )
    stage: Name | None = Field(default=None, description='a name like "raw", in quotes')
    variable: Name | None = Field(default=None, description="a name, in quotes")
    cleaned: Flag = Field(default=False, description="true or false")


class RecordingEntry(Section):
    file: Name = Field(description="a file's path, in quotes")
    subject: Name | None = Field(default=None, description="a name, in quotes")
    condition: Name | None = Field(default=None, description="a name, in quotes")
    stage: Name | None = Field(default=None, description='a name like "raw", in quotes')
    start: Seconds | Literal["cleanest"] | None = Field(
        default=None, description='"cleanest" or seconds'
    )
    bad_channels: tuple[Name, ...] = Field(default=(), description='a list like ["T7"]')
    bad_seconds: tuple[Interval, ...] = Field(
        default=(), description="spans like [[12, 15], [40, 41]]"
    )
    good_seconds: tuple[Interval, ...] = Field(default=(), description="spans like [[12, 15]]")
    pieces: tuple[Interval, ...] = Field(default=(), description="spans like [[0, 4], [9, 13]]")
    runs: tuple[Interval, ...] = Field(default=(), description="spans like [[0, 7], [9, 13]]")
    keep_components: tuple[Name, ...] = Field(default=(), description=_COMPONENTS)
    remove_components: tuple[Name, ...] = Field(default=(), description=_COMPONENTS)
    columns: dict[Name, Name] = Field(default={}, description='a table like { group = "ASD" }')
    exclude: Name | Flag = Field(default=False, description="the reason, in quotes")


class Signals(Section):
    passband: Band = Field(
        default=DEFAULT_PASSBAND, description="[low, high] in Hz, like [0.8, 48]"
    )
    notch: Literal["auto", 50, 60, False] = Field(
        default="auto", description='"auto", 50, 60 or false'
    )
    channels: Literal["10-20", "common"] | Names = Field(
        default="common", description='"10-20", "common" or a list like ["O1", "O2"]'
    )
    cleaning: Literal["light", "thorough"] = Field(
        default="light", description='"light" or "thorough"'
    )
    strictness: Literal["lenient", "standard", "strict"] = Field(
        default="standard", description='"lenient", "standard" or "strict"'
    )
    repair: Flag = Field(default=True, description="true or false")
    reject: Flag = Field(default=False, description="true or false")
    ica: Flag = Field(default=False, description="true or false")
    reference: Name | Names = Field(
        default="average",
        description='"average", "as-recorded", "csd", "linked-ears", "linked-mastoids", '
        "a channel or a list of channels",
    )
    start: Literal["cleanest"] | Seconds = Field(
        default="cleanest", description='"cleanest" or seconds'
    )
    duration: Annotated[Positive, Field(le=3600)] | None = Field(
        default=None, description="seconds, at most 3600"
    )
    anchored: Flag = Field(default=False, description="true or false")
    half: Literal["first", "second", False] = Field(
        default=False, description='"first", "second" or false'
    )
    space: Literal["scalp", "cortex"] = Field(default="scalp", description='"scalp" or "cortex"')
    inverse: Literal["eLORETA", "sLORETA"] = Field(
        default="eLORETA", description='"eLORETA" or "sLORETA"'
    )


class Power(Section):
    method: Literal["wavelet", "welch"] = Field(
        default="wavelet", description='"wavelet" or "welch"'
    )


class Thresholded(Section):
    """A family of links, each of which is judged against surrogates."""

    surrogates: Annotated[Whole, Field(ge=0, le=1000)] = Field(
        default=25, description="a whole number from 0 (none) to 1000"
    )
    surrogate_kind: SurrogateKind = "fourier"
    threshold: Literal["max", "2sd"] | Annotated[Number, Field(ge=50, lt=100)] = Field(
        default="max", description='"max", "2sd" or a percentile like 95'
    )

    def preferring(self, kind: str | None) -> Self:
        """With another kind of surrogate as its default; a kind that the user named stands."""
        named = kind is None or "surrogate_kind" in self.model_fields_set
        return self if named else self.model_copy(update={"surrogate_kind": kind})


class Coherence(Thresholded):
    pass


class Coupling(Thresholded):
    drivers: Annotated[
        dict[Name, Band], Field(min_length=1, max_length=2), AfterValidator(_usable_driver_names)
    ] = Field(
        default={"LF": (0.8, 3.5), "MF": (3.5, 12.0)},
        description="one or two bands, like { LF = [0.8, 3.5] }, not named "
        + ", ".join(RESERVED_DRIVER_NAMES),
    )
    target: Annotated[dict[Name, Band], Field(min_length=1, max_length=1)] = Field(
        default={"HF": (12.0, 48.0)}, description="one band, like { HF = [12, 48] }"
    )
    surrogate_kind: SurrogateKind = "shift"


class Granger(Thresholded):
    order: Annotated[Whole, Field(ge=1, le=100)] | Literal["aic", "bic"] = Field(
        default=20, description='a whole number from 1 to 100, "aic" or "bic"'
    )
    kernel: Literal["polynomial", "gaussian"] = Field(
        default="polynomial", description='"polynomial" or "gaussian"'
    )


class NeuralMass(Section):
    nodes: Names | None = Field(
        default=None, description='two to six electrodes or regions, like ["C3", "C4"]'
    )


class TransferEntropy(Thresholded):
    delay: Delay | Annotated[tuple[Delay, Delay], AfterValidator(_rising)] = Field(
        default=0.01, description="seconds from 0.01 to 0.5, or a range to scan like [0.01, 0.1]"
    )
    history: Annotated[Whole, Field(ge=1, le=3)] = Field(default=1, description="1, 2 or 3")
    surrogate_kind: SurrogateKind = "shift"


class Events(Thresholded):
    """Its surrogates are always shuffled trials."""

    conditions: dict[str, Name] = Field(default={}, description='a table like { T1 = "left" }')
    blocks: dict[str, Name] = Field(default={}, description='a table like { on = "flashing" }')
    sheet: Name | None = Field(default=None, description="a file's path, in quotes")
    window: Annotated[Interval, AfterValidator(_usable_window)] = Field(
        default=(-1.0, 2.0), description="[start, end] in seconds, 0.1 to 60 s apart, like [-1, 4]"
    )
    baseline: Interval | None = Field(
        default=None, description="[start, end] in seconds, like [-1, 0]"
    )
    step: Annotated[Number, Field(ge=0.004, le=5)] | None = Field(
        default=None, description="seconds from 0.004 to 5, like 0.05"
    )
    reject: Flag = Field(default=True, description="true or false")
    trials: Annotated[Whole, Field(ge=MIN_TRIALS, le=100_000)] | None = Field(
        default=None, description=f"a whole number, at least {MIN_TRIALS}"
    )
    peaks: Annotated[
        dict[Annotated[str, Field(pattern="^[PNpn]")], Interval], Field(min_length=1)
    ] = Field(
        default={"P100": (0.08, 0.14), "N145": (0.125, 0.2)},
        description="windows whose names start with P or N, like { P100 = [0.08, 0.14] }",
    )
    n_blocks: Annotated[Whole, Field(ge=2, le=50)] = Field(
        default=4, description="a whole number from 2 to 50"
    )
    phases: Literal["morlet", "rid"] = Field(default="morlet", description='"morlet" or "rid"')
    frequency: Hertz | None = Field(default=None, description="the stimulus's rate in Hz, like 18")
    surrogate_kind: Literal["shuffle"] = Field(default="shuffle", description='"shuffle"')  # type: ignore[assignment]

    @property
    def before(self) -> tuple[float, float]:
        """The baseline: by default all of the window that precedes the event."""
        return self.baseline or (self.window[0], min(0.0, self.window[1]))


class Column(BaseModel):
    """What a column of the participants sheet, or of a table of values, means."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    kind: Literal["label", "amount"] | None = None
    missing: tuple[Name, ...] = ()
    log: Flag = False

    @model_validator(mode="before")
    @classmethod
    def _briefly(cls, given: object) -> object:
        if isinstance(given, dict) and isinstance(given.get("missing"), str | int | float):
            return given | {"missing": [given["missing"]]}
        return {"kind": given} if isinstance(given, str) else given


class Settings(Section):
    """A whole study file."""

    format: Literal[1] = Field(default=1, description=str(FORMAT))
    name: Name | None = Field(default=None, description="a name, in quotes")
    simulated: Flag = Field(default=False, description="true or false")
    participants: Name | None = Field(default=None, description="a file's path, in quotes")
    values: Name | None = Field(default=None, description="a file's path, in quotes")
    columns: dict[Name, Column] = Field(
        default={},
        description='like site = "label" or age = { kind = "amount", missing = [999] }',
    )
    recordings: Recordings = Field(description="a [recordings] section")
    recording: tuple[RecordingEntry, ...] = Field(default=(), description="[[recording]] sections")
    signals: Signals = Field(default=Signals(), description="a [signals] section")
    bands: Annotated[dict[Name, Band], Field(min_length=1)] = Field(
        default=DEFAULT_BANDS, description="[low, high] in Hz for each band, like alpha = [8, 13]"
    )
    regions: dict[Name, Names] = Field({}, description='electrodes, like back = ["O1", "O2"]')
    power: Power = Field(default=Power(), description="a [power] section")
    coherence: Coherence = Field(default=Coherence(), description="a [coherence] section")
    coupling: Coupling = Field(default=Coupling(), description="a [coupling] section")
    granger: Granger = Field(default=Granger(), description="a [granger] section")
    transfer_entropy: TransferEntropy = Field(
        default=TransferEntropy(), description="a [transfer_entropy] section"
    )
    neural_mass: NeuralMass = Field(default=NeuralMass(), description="a [neural_mass] section")
    events: Events = Field(default=Events(), description="an [events] section")
