"""The settings that settle how a data file is read. A clean file needs none of them."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

_CONFIG = ConfigDict(frozen=True, extra="forbid", defer_build=True, coerce_numbers_to_str=True)

Name = Annotated[str, Field(coerce_numbers_to_str=True)]


class Column(BaseModel):
    """Where a quantity stands in a file, and in which unit."""

    model_config = _CONFIG

    name: str | None = Field(default=None, description="The file's header, if it is not the quantity's own name.")
    unit: str | None = Field(default=None, description="The unit of the file's values, such as m3/h.")


class TableFormat(BaseModel):
    """How to read a text table or a workbook."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    columns: dict[str, str | Column | tuple[str, ...] | None] = Field(
        default_factory=dict,
        description="For each quantity, the file's header or {name, unit}; null leaves it unread. The time is `t`, "
        "and may be a list of headers: [date, time] or [year, month, day, hour, minute, second].",
    )
    layout: Literal["bsm1", "bsm1_simulink", "bsm2"] | tuple[str, ...] | None = Field(
        default=None, description="For a file with no header: a benchmark's column order, or a list of the names."
    )
    sheet: Name | tuple[Name, ...] | None = Field(
        default=None, description="The sheet to read in a workbook, or a list of those that make one table."
    )
    point: Name | None = Field(
        default=None, description="The sample point or group of columns to read, if it is not named as the influent."
    )
    encoding: str | None = Field(default=None, description="The text encoding, such as cp1250, if it is misread.")
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, for a file in which 1,234 could be read in two ways."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="The order of day, month and year, for dates such as 01/02/24."
    )
    duplicates: Literal["mean", "first", "last"] | None = Field(
        default=None, description="What to keep of rows that have the same time and different values."
    )
    below_limit: Literal["half", "zero", "limit", "missing"] = Field(
        default="half", description="How to read a value below the detection limit, such as <0.05."
    )
    missing: tuple[str | int, ...] = Field(
        default=(), description="Further marks for a missing value, such as -9999, beside the usual ?, n/a and Bad."
    )

    def entries(self) -> dict[str, list[Column]]:
        """`columns` in one shape. A quantity that is to be left unread has an empty list."""
        listed = {name: (c,) if isinstance(c, (str, Column)) else c or () for name, c in self.columns.items()}
        return {name: [c if isinstance(c, Column) else Column(name=c) for c in each] for name, each in listed.items()}
