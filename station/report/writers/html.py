"""One file that needs no network, for the screen and for print."""

from base64 import b64encode
from importlib.resources import files

from jinja2 import Environment, StrictUndefined, Template

from station.report.document import Document, Picture


def write(document: Document) -> bytes:
    return _TEMPLATE.render(document=document).encode()


def _template() -> Template:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters.update(address=_address, css=_css_string)
    page, style = (files(__package__).joinpath(name).read_text("utf-8") for name in ("report.html.j2", "report.css"))
    return environment.from_string(page, globals={"style": style, "zip": zip})


def _address(picture: Picture) -> str:
    media = "svg+xml" if picture.format == "svg" else picture.format
    return f"data:image/{media};base64,{b64encode(picture.data).decode()}"


def _css_string(text: str) -> str:
    """HTML's escapes mean nothing inside a style sheet."""
    return "".join(letter if letter.isalnum() or letter in " -:" else f"\\{ord(letter):06x} " for letter in text)


_TEMPLATE = _template()
