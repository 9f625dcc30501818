"""The ribbon's XML, from the declared buttons."""

from collections.abc import Mapping, Sequence
from xml.etree import ElementTree

from xladdin.excel.ribbon.buttons import Button

NAMESPACE = "http://schemas.microsoft.com/office/2009/07/customui"


def ribbon_xml(groups: Mapping[str, Sequence[Button]]) -> bytes:
    child = ElementTree.SubElement
    root = ElementTree.Element("customUI", xmlns=NAMESPACE)
    tab = child(child(child(root, "ribbon"), "tabs"), "tab", id="xladdin", label="xladdin")
    for label, buttons in groups.items():
        group = child(tab, "group", id=f"group_{label.lower()}", label=label)
        for button in buttons:
            callback = button.action if isinstance(button.action, str) else "OnButton"
            child(
                group,
                "button",
                {"tag": button.asks_for} if button.asks_for else {},
                id=button.name,
                label=button.label,
                size="large",
                imageMso=button.icon,
                screentip=button.label,
                supertip=button.tip,
                onAction=f"XladdinButtons.{callback}",
            )
    ElementTree.indent(root)
    xml: bytes = ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)
    return xml
