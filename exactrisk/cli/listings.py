"""The commands that say what there is."""

from typing import Annotated

from exactrisk.cli import streams
from exactrisk.cli.answers import call, show
from exactrisk.cli.flags import Form, Format, argument


def methods(
    model: Annotated[str | None, argument("[MODEL]", "Say which apply to this model.")] = None,
    form: Form = Format.TEXT,
) -> None:
    """List the recursions that can be audited.

    Examples:
      exactrisk methods
      exactrisk methods example:gerber
    """
    show(call("methods", model), form)


def examples(
    name: Annotated[str | None, argument("[NAME]", "Print this example's model file.")] = None,
    form: Form = Format.TEXT,
) -> None:
    """List the shipped models, or print one.

    Examples:
      exactrisk examples
      exactrisk examples poisson > model.toml
    """
    result = call("examples", name)
    if result.selected is not None and form is Format.TEXT:
        streams.write_data([result.selected.text])
    else:
        show(result, form)
